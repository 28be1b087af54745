# Why barbed bisimilarity is too coarse and syntactic too fine.

def P = ask(x<7) -> tell(true)
def Q = ask(x<5) -> tell(true)

# Left alone, neither can move, and barbed bisimilarity looks no further.
assert P ~ Q by barbed

# But one neighbour tells them apart, so it is no licence to replace P by Q.
assert P || tell(x<6) !~ Q || tell(x<6) by barbed

# Saturated bisimilarity allows for every neighbour.
why P ~ Q

# Whenever Q can move, P can make the same move. So Q adds nothing to P ...
assert P + Q ~ P

# ... except a label, and syntactic bisimilarity counts that.
why P + Q ~ P by syntactic

# Refinement finds the transition redundant, and leaves it out of the comparison.
step P + Q, P
refine
