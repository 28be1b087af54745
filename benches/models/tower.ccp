# The paper's exponential family: S, a renamed copy T, and U, which differs at the very top.
rule {i in 0..n-1, j in 0..1} b_{i}_{j} |- a_{i}
def s_{k}_{i}_{j} = if {i = n} ask(true) -> if {k = 2} tell(z)
                  + if {i < n & j = 0} ask(true) -> s_{k}_{i}_1
                  + if {i < n} (ask(b_{i}_{j}) -> 0 + ask(a_{i}) -> if {i+1 < n or j = 1} s_{k}_{i+1}_{j})
conf S = s_0_0_0
conf T = s_1_0_0
conf U = s_2_0_0
