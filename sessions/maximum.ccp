# The maximum of two numbers, written in two ways, and called with numbers.

# When x and y are equal, either branch may run. Both then tell the same.
def Max(x, y, z) = ask(x>=y) -> tell(z=x) + ask(y>=x) -> tell(z=y)
def BothMax(x, y, z) = ask(x>=y) -> tell(z=x) || ask(y>=x) -> tell(z=y)

run Max(3, 5, z)
assert Max(3, 5, z) ~ tell(z=5) by weak
assert Max(x, x+1, z) ~ tell(z=x+1) by weak
assert Max(x, y, z) ~ BothMax(x, y, z) by weak

# This version forgets the tie. The store then contradicts both branches, and z gets no value.
def Hasty(x, y, z) = ask(x>y) -> tell(z=x) + ask(y>x) -> tell(z=y)
run Hasty(4, 4, z)
assert Hasty(x, y, z) !~ Max(x, y, z) by weak

# The greatest of three passes through a hidden variable.
def Max3(a, b, c, z) = exists m. (Max(a, b, m) || Max(m, c, z))
assert Max3(2, 9, 4, z) |= all*(true) some*(true) entails(z=9)
