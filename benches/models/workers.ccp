# n workers side by side: S; T, reordered and with redundant branches; U, with one wrong answer.
def S = par {i in 0..n-1} ask(a_{i}) -> tell(b_{i})
def Padded_{wrong} = par {j in 0..n-1, i in n-1-j..n-1-j}
    (ask(a_{i}) -> tell(b_{i}) + ask(a_{i} & c) -> tell(b_{i} & all {j != wrong} c & all {j = wrong} z))
conf T = Padded_{n}
conf U = Padded_{n/2}
