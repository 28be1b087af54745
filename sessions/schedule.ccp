# Three jobs share one machine. Which orders meet their deadlines?

# Job i takes d_i hours, starts at s_i, and must be done at due_i.
const n = 3
const d_1 = 3; const due_1 = 9
const d_2 = 2; const due_2 = 5
const d_3 = 4; const due_3 = 9

# Of any two jobs, one is done before the other starts. That is the only choice.
def Before_{i}_{j} = tell(s_{i} + d_{i} <= s_{j})
def Machine = par {i in 1..n, j in i+1..n} (Before_{i}_{j} + Before_{j}_{i})
conf Shop = <Machine, all {i in 1..n} s_{i} + d_{i} <= due_{i}>

# Each finished ending is a timetable.
run Shop

# Job 3 cannot go first, since job 2 would be late.
assert Shop |= all*(true) (entails(s_3=0 & s_2>0) => entails(false))

# With an hour less for job 1, it can no longer go last.
const due_1 = 8
assert Shop |= some*(true) (entails(s_1=0) & not entails(false))
run Shop
