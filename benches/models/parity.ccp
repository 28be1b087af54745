# The parity of n bits. S is a chain of xors made of nands, T a chain of tables, and V a tree of tables. In U one is an or.
const n = 4
def Nand(a, b, o) = ask(a=0) -> tell(o=1) || ask(b=0) -> tell(o=1) || ask(a=1 & b=1) -> tell(o=0)
def Gates(a, b, o) = exists m, p, q. (Nand(a, b, m) || Nand(a, m, p) || Nand(b, m, q) || Nand(p, q, o))
def Xor(a, b, o) = par {u in 0..1, v in 0..1} ask(a={u} & b={v}) -> tell(o={(u+v)%2})
def Or(a, b, o) = par {u in 0..1, v in 0..1} ask(a={u} & b={v}) -> tell(o={(u+v+1)/2})
def S = exists {i in 0..n} p_{i}. (tell(p_0=0 & out=p_{n}) || par {i in 1..n} Gates(p_{i-1}, x_{i}, p_{i}))
def T = exists {i in 0..n} p_{i}. (tell(p_0=0 & out=p_{n}) || par {i in 1..n} Xor(p_{i-1}, x_{i}, p_{i}))
def U = exists {i in 0..n} p_{i}. (tell(p_0=0 & out=p_{n}) || par {i in 1..n} if {i=2} Or(p_1, x_2, p_2) else Xor(p_{i-1}, x_{i}, p_{i}))
def V = exists {i in 1..2*n-1} t_{i}. (tell(out=t_1 & all {i in 1..n} t_{n-1+i}=x_{i}) || par {i in 1..n-1} Xor(t_{2*i}, t_{2*i+1}, t_{i}))
