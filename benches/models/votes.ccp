# n voters with a choice each: S; T, weakly equivalent, whose voters dither; U, where one cannot say no.
def Vote(yes, no) = tell(yes) + tell(no)
def Dither(yes, no) = ask(true) -> tell(yes) + ask(true) -> tell(no) + ask(true) -> Dither(yes, no)
def S = par {i in 0..n-1} Vote(y_{i}, n_{i})
def Variants_{wrong} = par {j in 0..n-1, i in n-1-j..n-1-j} (if {j != wrong} Dither(y_{i}, n_{i}) || if {j = wrong} Dither(y_{i}, y_{i}))
conf T = Variants_{n}
conf U = Variants_{n/2}
