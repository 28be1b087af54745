# A constraint system of your own, from tokens and rules.

rule urgent |- open
rule open & late |- alarm
rule open & shut |- false

entails urgent & late |- alarm
run tell(urgent) || tell(shut)

# In a store that has `open`, there are two least ways to raise the alarm.
def Guard = ask(alarm) -> tell(call)
lts <Guard, open>

# So waiting for `late` as well adds nothing there, though it does in the empty store.
def Eager = Guard + ask(late) -> tell(call)
assert <Eager, open> ~ <Guard, open>
why Eager ~ Guard
