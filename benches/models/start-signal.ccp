# n shops that all wait for one start signal. T is their specification, and in U one of them confirms before it is paid.
const n = 3
def Shop_{i} = exists h. (ask(start & order_{i}) -> (tell(h) + tell(refused_{i})) || ask(h & paid_{i}) -> tell(sent_{i}))
def Spec_{i} = ask(start & order_{i}) -> (ask(true) -> ask(paid_{i}) -> tell(sent_{i}) + tell(refused_{i}))
def Rash_{i} = ask(start & order_{i}) -> (ask(paid_{i}) -> tell(sent_{i}) + tell(refused_{i}))
def S = par {i in 1..n} Shop_{i}
def T = par {i in 1..n} Spec_{i}
def U = par {i in 1..n} if {i=n/2} Rash_{i} else Spec_{i}
