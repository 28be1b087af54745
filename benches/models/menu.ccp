# One sum of n branches, on tokens and on values: S; T, with other continuations; U, with one of them wrong.
def Done = tell(done)
def S = sum {i in 0..n-1} ask(all {i%2 = 1} a_{i} & all {i%2 = 0} x=i) -> tell(done)
def T = sum {i in 0..n-1} ask(all {i%2 = 1} a_{i} & all {i%2 = 0} x=i) -> Done
def U = sum {i in 0..n-1} ask(all {i%2 = 1} a_{i} & all {i%2 = 0} x=i) -> if {i > 0} Done
