# One long equation.
def One = tell(sum {i in 1..n} x_{i} = 1)
