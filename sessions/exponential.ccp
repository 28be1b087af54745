# The family on which the paper's algorithm is exponential, at height 4.

# At each level, either of two tokens b implies that level's token a.
rule b_0_0 |- a_0
rule b_0_1 |- a_0
rule b_1_0 |- a_1
rule b_1_1 |- a_1
rule b_2_0 |- a_2
rule b_2_1 |- a_2
rule b_3_0 |- a_3
rule b_3_1 |- a_3

# A state can climb by a, or stop by b. So (rd) derives the climb in the store that has b,
# and every level doubles the number of stores.
def s_4_1 = ask(true) -> 0
def s_3_1 = ask(b_3_1) -> 0 + ask(a_3) -> s_4_1
def s_3_0 = ask(true) -> s_3_1 + ask(b_3_0) -> 0 + ask(a_3) -> 0
def s_2_1 = ask(b_2_1) -> 0 + ask(a_2) -> s_3_1
def s_2_0 = ask(true) -> s_2_1 + ask(b_2_0) -> 0 + ask(a_2) -> s_3_0
def s_1_1 = ask(b_1_1) -> 0 + ask(a_1) -> s_2_1
def s_1_0 = ask(true) -> s_1_1 + ask(b_1_0) -> 0 + ask(a_1) -> s_2_0
def s_0_1 = ask(b_0_1) -> 0 + ask(a_0) -> s_1_1
def s_0_0 = ask(true) -> s_0_1 + ask(b_0_0) -> 0 + ask(a_0) -> s_1_0
conf S = <s_0_0, true>

# The same under other names.
def t_4_1 = ask(true) -> 0
def t_3_1 = ask(b_3_1) -> 0 + ask(a_3) -> t_4_1
def t_3_0 = ask(true) -> t_3_1 + ask(b_3_0) -> 0 + ask(a_3) -> 0
def t_2_1 = ask(b_2_1) -> 0 + ask(a_2) -> t_3_1
def t_2_0 = ask(true) -> t_2_1 + ask(b_2_0) -> 0 + ask(a_2) -> t_3_0
def t_1_1 = ask(b_1_1) -> 0 + ask(a_1) -> t_2_1
def t_1_0 = ask(true) -> t_1_1 + ask(b_1_0) -> 0 + ask(a_1) -> t_2_0
def t_0_1 = ask(b_0_1) -> 0 + ask(a_0) -> t_1_1
def t_0_0 = ask(true) -> t_0_1 + ask(b_0_0) -> 0 + ask(a_0) -> t_1_0
conf T = <t_0_0, true>

# 18 states are reachable, and IS* has 285. At height 14 they are 58 and 868,349.
set rows 6
lts S
refine S

# `check` plays a game on pairs and builds no IS*, so it grows with the height alone.
check S ~ T
