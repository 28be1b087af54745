# n silent steps in a row, so refinement takes n rounds: S, and U, one step shorter.
def c_{i} = if {i > 0} ask(true) -> c_{i-1}
conf S = c_{n}
conf U = c_{n-1}
