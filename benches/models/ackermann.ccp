# Ackermann's function A(2, n) in S, against its closed form in T. U is one too many.
const n = 3
def Ack(m, k, r) = ask(m=0) -> tell(r=k+1)
    + ask(m>0 & k=0) -> Ack(m-1, 1, r)
    + ask(m>0 & k>0) -> exists s. (Ack(m, k-1, s) || Ack(m-1, s, r))
def S = Ack(2, n, r)
def T = tell(r=2*n+3)
def U = tell(r=2*n+4)
