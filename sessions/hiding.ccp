# Hidden names and local stores.

# A hidden name is another name. What is told of it stays inside.
assert exists x. tell(x<5) ~ tell(true)

# Two parts can use one to take turns. Outside, only the steps show.
def Handshake = exists h. (tell(h) || ask(h) -> tell(done))
assert Handshake ~ ask(true) -> ask(true) -> tell(done)

# The local store, in square brackets, keeps what has been told. The environment cannot
# supply h, but it can make the store inconsistent, and then every ask fires. The last line
# of the listing counts those moves.
lts Handshake

# What a hidden variable implies for visible ones does come out.
run exists u. tell(x<u & u<y)

# A guard on a hidden variable can be met in several least ways.
lts exists u [u<=x & u<=y]. ask(u<2) -> 0

# A name that is no longer used is dropped, so this recursion has finitely many states.
def Loop = exists h. (tell(h) || ask(h) -> Loop)
minimize Loop
