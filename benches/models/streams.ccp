# Programs on lists. Each leaves its result in r. benches/streams.pl has the first two in Prolog.
def Range(i, last, xs) = ask(i>last) -> tell(xs=[]) + ask(i<=last) -> exists t. (tell(xs=[i|t]) || Range(i+1, last, t))
def Total(xs, s, r) = ask(xs=[]) -> tell(r=s) + ask(xs=[?h|?t]) -> Total(t, s+h, r)

def Strike(p, xs, ys) = ask(xs=[]) -> tell(ys=[])
    + ask(xs=[?h|?t] & h%p=0) -> Strike(p, t, ys)
    + ask(xs=[?h|?t] & h%p>0) -> exists u. (tell(ys=[h|u]) || Strike(p, t, u))
def Sift(xs, ps) = ask(xs=[]) -> tell(ps=[])
    + ask(xs=[?p|?t]) -> exists m, u. (tell(ps=[p|u]) || Strike(p, t, m) || Sift(m, u))
def Primes = exists xs. (Range(2, n, xs) || Sift(xs, r))

def Append(xs, ys, zs) = ask(xs=[]) -> tell(zs=ys) + ask(xs=[?h|?t]) -> exists u. (tell(zs=[h|u]) || Append(t, ys, u))
def Reverse(xs, ys) = ask(xs=[]) -> tell(ys=[]) + ask(xs=[?h|?t]) -> exists s. (Reverse(t, s) || Append(s, [h], ys))
def Reversed = exists xs. (Range(1, n, xs) || Reverse(xs, r))

def Scatter(k, seed, xs) = ask(k=0) -> tell(xs=[])
    + ask(k>0) -> exists t. (tell(xs=[seed|t]) || Scatter(k-1, (seed*48271)%999983, t))
def Split(p, xs, low, high) = ask(xs=[]) -> tell(low=[] & high=[])
    + ask(xs=[?h|?t] & h<p) -> exists u. (tell(low=[h|u]) || Split(p, t, u, high))
    + ask(xs=[?h|?t] & h>=p) -> exists u. (tell(high=[h|u]) || Split(p, t, low, u))
def Sort(xs, ys, rest) = ask(xs=[]) -> tell(ys=rest)
    + ask(xs=[?p|?t]) -> exists low, high, m. (Split(p, t, low, high) || Sort(low, ys, [p|m]) || Sort(high, m, rest))
def Sorted = exists xs. (Scatter(n, 1, xs) || Sort(xs, r, []))

def Summed = exists xs. (Range(1, n, xs) || Total(xs, 0, r))

# Two long lists are built and compared, and a tree doubles n times.
def Compared = exists ys. (Range(1, n, r) || Range(1, n, ys) || ask(r=ys) -> tell(same))
def Double(k, t, r) = ask(k=0) -> tell(r=t) + ask(k>0) -> Double(k-1, pair(t, t), r)
def Doubled = Double(n, 'leaf, r)

# The numbers whose prime factors are 2, 3 and 5, in order and without end.
def Scale(k, xs, ys) = ask(xs=[?h|?t]) -> exists u. (tell(ys=[k*h|u]) || Scale(k, t, u))
def Union(xs, ys, zs) = ask(xs=[?a|?s] & ys=[?b|_] & a<b) -> exists u. (tell(zs=[a|u]) || Union(s, ys, u))
    + ask(xs=[?a|_] & ys=[?b|?t] & a>b) -> exists u. (tell(zs=[b|u]) || Union(xs, t, u))
    + ask(xs=[?a|?s] & ys=[a|?t]) -> exists u. (tell(zs=[a|u]) || Union(s, t, u))
def Hamming = exists a, b, c, d, t. (tell(r=[1|t]) || Scale(2, r, a) || Scale(3, r, b) || Scale(5, r, c) || Union(a, b, d) || Union(d, c, t))
