# n recursive relays that pass a reading through a hidden variable: S; T, with redundant branches; U, with one too slack.
def R_{padded}_{slack}(x, y, again) = exists u. (ask(again) -> R_{padded}_{slack}(x, y, again)
    + ask(x<9) -> (tell(u<x) || (ask(u<4) -> tell(u+slack<=y) + if {padded = 1} ask(u<2 & u<x) -> tell(u+1<=y))))
def S = par {i in 0..n-1} R_0_1(x_{i}, y_{i}, r_{i})
def Variants_{wrong} = par {j in 0..n-1, i in n-1-j..n-1-j} (if {j != wrong} R_1_1(x_{i}, y_{i}, r_{i}) || if {j = wrong} R_0_2(x_{i}, y_{i}, r_{i}))
conf T = Variants_{n}
conf U = Variants_{n/2}
