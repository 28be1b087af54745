# One sum of n branches whose guards are all ordered.
def S = sum {i in 1..n} ask(x<i) -> tell(a)
