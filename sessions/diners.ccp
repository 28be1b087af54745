# Philosophers who eat for ever, on streams: a deadlock, and its repair.
const n = 3

# A fork reads requests from a stream on each side. A request has two variables: the fork grants it
# through the first, and learns through the second that it has been put down.
def Fork(left, right) = ask(left=[take(?got, ?done)|?t]) -> Lent(got, done, t, right)
                      + ask(right=[take(?got, ?done)|?t]) -> Lent(got, done, left, t)
def Lent(got, done, left, right) = tell(got='yes) || ask(done='yes) -> Fork(left, right)

# A philosopher asks for one fork, then for the other, puts both down, and starts again.
def Think(first, second) = exists got, done, rest.
    (tell(first=[take(got, done)|rest]) || ask(got='yes) -> Hungry(done, rest, second))
def Hungry(done, first, second) = exists got, rest.
    (tell(second=[take(got, done)|rest]) || ask(got='yes) -> Eat(done, first, rest))
def Eat(done, first, second) = tell(done='yes) || Think(first, second)

# Philosopher i sits between the streams r_i and l_{i+1}. The first k of them reach the other way.
def Seat_{i}_{k}(r, l) = if {i < k} Think(l, r) else Think(r, l)
def Table_{k} = exists {i in 0..n-1} l_{i}, r_{i}.
    par {i in 0..n-1} (Fork(l_{i}, r_{i}) || Seat_{i}_{k}(r_{i}, l_{(i+1) % n}))

# If all reach to the same side, each can come to hold one fork and wait for the next.
run Table_0
assert Table_0 |= some*(true) all(true) false

# One who reaches the other way breaks the circle. Now no run ends.
run Table_1
assert Table_1 |= all*(true) some(true) true

# The same holds at a larger table.
const n = 12
run Table_1
