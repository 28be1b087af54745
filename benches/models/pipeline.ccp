# n stages without choice: S; T, weakly equivalent, with shortcuts; U, with a stage missing.
def S = par {i in 0..n-1} ask(a_{i}) -> tell(a_{i+1})
def T = par {j in 1..n} ask(a_{n-j}) -> tell(a_{n-j+1} & all {j > 1} a_{n-j+2})
def U = par {i in 0..n-2} ask(a_{i}) -> tell(a_{i+1})
