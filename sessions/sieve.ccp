# The sieve of Eratosthenes, as processes that talk over streams.

# A stream is a list whose tail is still unknown. Range tells one number at a time, and leaves the rest open.
def Range(i, last, xs) = ask(i>last) -> tell(xs=[])
    + ask(i<=last) -> exists t. (tell(xs=[i|t]) || Range(i+1, last, t))
run Range(2, 6, xs)

# A reader waits for the next item. The guard names the head ?h and the tail ?t for the body.
def Strike(p, xs, ys) = ask(xs=[]) -> tell(ys=[])
    + ask(xs=[?h|?t] & h%p=0) -> Strike(p, t, ys)
    + ask(xs=[?h|?t] & h%p>0) -> exists u. (tell(ys=[h|u]) || Strike(p, t, u))

# It works on as much of a stream as there is, and then waits for more.
run Strike(2, [3, 4, 5|more], ys) for 100

# Each prime starts a filter of its own, so the pipeline grows while it runs.
def Sift(xs, ps) = ask(xs=[]) -> tell(ps=[])
    + ask(xs=[?p|?t]) -> exists m, u. (tell(ps=[p|u]) || Strike(p, t, m) || Sift(m, u))
def Primes(last, ps) = exists xs. (Range(2, last, xs) || Sift(xs, ps))
run Primes(50, ps)

# However the filters interleave, the whole is as good as telling the answer.
assert Primes(12, ps) ~ tell(ps=[2, 3, 5, 7, 11]) by weak

# A producer need not end. `for` takes a number of steps, and shows what there is by then.
def From(i, xs) = ask(true) -> exists t. (tell(xs=[i|t]) || From(i+1, t))
run exists xs. (From(2, xs) || Sift(xs, ps)) for 60
