# n queens: each chooses a column, and the store refuses what attacks.
const n = 4

# Queen i stands in row i and column q_i.
def Queens = par {i in 1..n} sum {j in 1..n} tell(q_{i} = j)
conf Board = <Queens, all {i in 1..n} (1 <= q_{i} <= n) &
                      all {i in 1..n, j in i+1..n} (q_{i} != q_{j} & q_{i} + i != q_{j} + j & q_{i} + j != q_{j} + i)>

# The finished endings are the solutions. Every wrong choice ends in `false`.
run Board

# No solution has a queen in the corner, and one has her next to it.
assert Board |= all*(true) (entails(q_1=1) => entails(false))
assert Board |= some*(true) (entails(q_1=2) & not entails(false))

const n = 5
run Board
