# The family on which the paper's algorithm is exponential, at any height.
const n = 4

# At each level, either of two tokens b implies that level's token a.
rule {i in 0..n-1, j in 0..1} b_{i}_{j} |- a_{i}

# A state can climb by a, or stop by b. So (rd) derives the climb in the store that has b,
# and every level doubles the number of stores.
def s_{i}_{j} = if {i = n or j = 0} ask(true) -> if {i < n} s_{i}_1
              + if {i < n} (ask(b_{i}_{j}) -> 0 + ask(a_{i}) -> if {i+1 < n or j = 1} s_{i+1}_{j})
conf S = <s_0_0, true>

# The same under other names.
def t_{i}_{j} = if {i = n or j = 0} ask(true) -> if {i < n} t_{i}_1
              + if {i < n} (ask(b_{i}_{j}) -> 0 + ask(a_{i}) -> if {i+1 < n or j = 1} t_{i+1}_{j})
conf T = <t_0_0, true>

# 18 states are reachable, and IS* has 285. After `const n = 14` they are 58 and 868,349.
set rows 6
lts S
refine S

# `check` plays a game on pairs and builds no IS*, so it grows with the height alone.
assert S ~ T
