# Dining philosophers, for one meal: a deadlock, and its repair.

# We start with two philosophers and two forks, all numbered 0 and 1. They talk through tokens:
# wants_p_f says that philosopher p asks for fork f, has_p_f that p has got it, and fed_p that p
# has eaten.
const n = 2

# A philosopher asks for fork f and waits for it, does the same for fork g, and then eats.
def Phil_{p}_{f}_{g} = tell(wants_{p}_{f})
    || ask(has_{p}_{f}) -> (tell(wants_{p}_{g}) || ask(has_{p}_{g}) -> tell(fed_{p}))

# This is philosopher 0, who takes fork 0 first. Alone, he waits for it.
show Phil_0_0_1
run Phil_0_0_1

# Fork f is lent to p when p asks. Once p has eaten, it can go to q.
def Lend_{f}_{p}_{q} = ask(wants_{p}_{f}) ->
    (tell(has_{p}_{f}) || ask(fed_{p} & wants_{q}_{f}) -> tell(has_{q}_{f}))
show Lend_0_0_1

# Fork f lies between philosopher f and the one before, and either may have it first.
def Fork_{f} = Lend_{f}_{f}_{(f-1) % n} + Lend_{f}_{(f-1) % n}_{f}
show Fork_0

# With both forks to himself, a philosopher eats.
assert Phil_0_0_1 || Fork_0 || Fork_1 |= some*(true) entails(fed_0)

# Philosopher p needs the forks p and p+1. The first k philosophers take the second of these first.
def Seat_{p}_{k} = if {p < k} Phil_{p}_{(p+1) % n}_{p} else Phil_{p}_{p}_{(p+1) % n}

# The table hides the tokens about forks, so that only the fed_p can be seen.
def Table_{k} = exists {p in 0..n-1, d in 0..1} wants_{p}_{(p+d) % n}, has_{p}_{(p+d) % n}.
    par {p in 0..n-1} (Fork_{p} || Seat_{p}_{k})

# What we want is that everybody eats.
def Meal = tell(all {p in 0..n-1} fed_{p})

# If all reach to the same side, each can take one fork. Then all wait, and nobody has eaten.
run Table_0
assert Table_0 !~ Meal by weak

# One who reaches the other way breaks the circle.
run Table_1
assert Table_1 ~ Meal by weak

# The same holds with three at the table.
const n = 3
assert Table_0 !~ Meal by weak
assert Table_1 ~ Meal by weak
