# The paper's running example, round by round.
#
# Aristizábal, Bonchi, Pino and Valencia, "Partition Refinement for Bisimilarity in CCP", SAC 2012.

# `tell` adds to the store, and `ask` waits until the store entails its guard.
# T tells nothing new, and T' does.
def T  = tell(true)
def T' = tell(y=1)

# Q waits for more than P does and then does the same, so beside P it adds nothing. Q' does.
def P  = ask(x<7) -> T
def Q  = ask(x<5) -> T
def Q' = ask(x<5) -> T'

# The same again, one level up. `+` is choice.
def S  = ask(z<7) -> P
def R  = ask(z<5) -> (P + Q)
def R' = ask(z<5) -> (P + Q')

# A configuration is a process with a store. B is S alone; A and C have one branch more.
# Which of them behave alike, whatever the environment adds?
conf A = <R' + S, true>
conf B = <S, true>
conf C = <R + S, true>

# What the three can reach. A label is the least that the environment must add.
lts A, B, C

# Figure 1 has one state more. Nothing reaches <P, z<5>, but redundancy is tested against it.
closure A, B, C

# Figure 2. P0 groups the states by store. A transition is redundant if one with a weaker label,
# taken in the same store, leads to the same block. So far four are.
step A, B, C

# Each round splits the blocks whose states differ in their irredundant transitions.
# The first tells T from T', so the branch Q' is no longer redundant.
step

# That sets the state with Q' apart, and so the branch R' is no longer redundant.
step

# That sets A apart.
step

# Nothing splits any more. The states of a block are bisimilar.
step

# R adds nothing to S, and R' does. `why` tells how to see it.
assert C ~ B
assert A !~ B
why

# Next, try `play A ~ B`, or `export "paper.html"` for a page on which to go through the rounds.
