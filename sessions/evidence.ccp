# Formulas that tell processes apart, and a walk by hand.

# One machine chooses after the coin, and the other as it takes it.
def Fair = ask(coin) -> (ask(tea) -> tell(cup) + ask(soup) -> tell(bowl))
def Moody = ask(coin) -> ask(tea) -> tell(cup) + ask(coin) -> ask(soup) -> tell(bowl)
why Fair ~ Moody

# `sat` checks a formula on the reductions alone.
sat Fair |= all(coin) some(tea) true
sat Moody |= all(coin) some(tea) true

# Walk into the trap: after this move, asking for tea gets nothing.
explore <Moody, coin>
go 1
add tea
go back
