# A server that reads requests from a stream, and answers through the variables in them.

# An account takes three kinds of message. ?ok and ?r are variables of the client, which the server gives a value.
def Account(held, ms) = ask(ms=[]) -> 0
    + ask(ms=[deposit(?k)|?t]) -> Account(held+k, t)
    + ask(ms=[withdraw(?k, ?ok)|?t] & k<=held) -> (tell(ok='yes) || Account(held-k, t))
    + ask(ms=[withdraw(?k, ?ok)|?t] & k>held) -> (tell(ok='no) || Account(held, t))
    + ask(ms=[balance(?r)|?t]) -> (tell(r=held) || Account(held, t))
run Account(0, [deposit(10), withdraw(3, first), withdraw(9, second), balance(left)])

# A client can wait for one answer before it sends its next request.
def Client(ms) = exists ok, t. (tell(ms=[withdraw(8, ok)|t])
    || (ask(ok='yes) -> tell(t=[] & bought) + ask(ok='no) -> tell(t=[] & poor)))
assert exists ms. (Account(10, ms) || Client(ms)) ~ tell(bought) by weak

# Two clients share the account through a merge, which takes from whichever stream has an item.
def Merge(xs, ys, zs) = ask(xs=[]) -> tell(zs=ys) + ask(ys=[]) -> tell(zs=xs)
    + ask(xs=[?h|?t]) -> exists u. (tell(zs=[h|u]) || Merge(t, ys, u))
    + ask(ys=[?h|?t]) -> exists u. (tell(zs=[h|u]) || Merge(xs, t, u))
def Bank = exists ms. (Merge([withdraw(8, ann)], [withdraw(8, bob)], ms) || Account(10, ms))

# Either may come first, and in no run do both get the money.
run Bank
find Bank |= entails(ann='yes & bob='yes) alone
