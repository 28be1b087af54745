# n workers on sums and alternatives: S; T, with redundant branches; U, where one adds wrongly.
def W_{i}_{padded}_{slip} = ask(x_{i} != 3 or a_{i}) -> tell(y_{i} = x_{i} + z_{i} + slip)
                          + if {padded = 1} ask(x_{i} > 3) -> tell(z_{i} = y_{i} - x_{i})
def S = par {i in 0..n-1} W_{i}_0_0
def Variants_{wrong} = par {j in 0..n-1, i in n-1-j..n-1-j} (if {j != wrong} W_{i}_1_0 || if {j = wrong} W_{i}_1_1)
conf T = Variants_{n}
conf U = Variants_{n/2}
