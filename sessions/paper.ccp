# The paper's running example, round by round.
#
# Aristizábal, Bonchi, Pino and Valencia, "Partition Refinement for Bisimilarity in CCP", SAC 2012.

def T  = tell(true)
def T' = tell(y=1)
def P  = ask(x<7) -> T
def Q  = ask(x<5) -> T
def Q' = ask(x<5) -> T'
def S  = ask(z<7) -> P
def R  = ask(z<5) -> (P + Q)
def R' = ask(z<5) -> (P + Q')

conf A = <R' + S, true>
conf B = <S, true>
conf C = <R + S, true>

# What the three can reach. A label is the least that the environment must add.
lts A, B, C

# Figure 1 has one state more. Nothing reaches <P, z<5>, but redundancy is tested against it.
closure A, B, C

# Figure 2. P0 groups the states by store, and takes four transitions for redundant.
step A, B, C
step
step
step
step

# R adds nothing to S, and R' does.
assert C ~ B
assert A !~ B
why
