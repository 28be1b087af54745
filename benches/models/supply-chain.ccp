# n shops of which each orders from the next: S; T, their specifications; U, where one never refunds.
def Shop(o, s, r) = exists h. (ask(o) -> tell(h) || ask(h) -> (tell(s) + tell(r)))
def S = par {i in 0..n-1} Shop(o_{i}, o_{i+1}, r_{i})
def T = par {i in 0..n-1} ask(o_{i}) -> (tell(o_{i+1}) + tell(r_{i}))
def U = par {i in 0..n-1} ask(o_{i}) -> (tell(o_{i+1}) + if {i != n/2} tell(r_{i}))
