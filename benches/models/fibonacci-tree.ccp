# The nth Fibonacci number, by a tree of calls with hidden variables.
def Fib(k, r) = ask(k<2) -> tell(r=k) + ask(k>1) -> exists p, q. (Fib(k-1, p) || Fib(k-2, q) || tell(r = p + q))
