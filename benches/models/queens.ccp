# n queens.
def Queens = par {i in 1..n} sum {j in 1..n} tell(q_{i} = j)
conf Board = <Queens, all {i in 1..n} (1 <= q_{i} <= n) &
                      all {i in 1..n, j in i+1..n} (q_{i} != q_{j} & q_{i} + i != q_{j} + j & q_{i} + j != q_{j} + i)>
