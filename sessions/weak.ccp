# An implementation that equals its specification weakly, but not strongly.

# A paid order is either shipped or refunded.
def Spec = ask(order & paid) -> (tell(shipped) + tell(refunded))

# Three departments pass it along by messages of their own, and the warehouse may retry.
def Sales = ask(order) -> tell(invoice)
def Accounts = ask(invoice & paid) -> tell(release)
def Warehouse = ask(release) -> (tell(shipped) + tell(refunded) + ask(true) -> Warehouse)
def Shop = exists invoice, release. (Sales || Accounts || Warehouse)

# Strong bisimilarity counts the internal steps.
assert Shop !~ Spec

# Weak bisimilarity sees only what can come to be in the store.
assert Shop ~ Spec by weak

# It does not see that the retries might never end. `run` does.
run <Shop, order & paid>

# Now Accounts is redefined not to wait for the money. Shop follows that, and is caught.
def Accounts = ask(invoice) -> tell(release)
why Shop ~ Spec by weak

# Without choice and hiding, programs are sets of implications, and no state is explored.
why ask(a) -> tell(b) || ask(b) -> tell(c) ~ ask(a) -> tell(b & c) || ask(b) -> tell(c) by weak
