# Saved by ccpsh, format 3, checksum 96692908
const n = 2^1
def Halve(xs, ys) = ask(xs=['stop|_]) -> tell(ys=['stop])  # a symbol ends it
    + ask(xs=[?h|?t] & h>=0) -> exists u. (tell(ys=[half(h/2)|u]) || Halve(t, u))
def Weigh_{k} = if {k=0} tell(w=0) else tell(w = sum {i in 1..n} {2^i}*x_{i})
def Area(u, v) = tell(s=u*v)
conf Start = <Halve(in, out), in=[8, 'stop]>
