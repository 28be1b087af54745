# The alternating bit protocol: a proof that it is a wire, and a receiver that breaks it.

# The specification passes on each item of a stream, for ever.
def Wire(in, out) = ask(in=[?x|?t]) -> exists u. (tell(out=[x|u]) || Wire(t, u))
lts Wire(in, out) folded

# A channel passes a message on, or garbles it.
def Channel(xs, ys) =
    ask(xs=[?m|?t]) -> exists u. ((tell(ys=[m|u]) + tell(ys=['lost|u])) || Channel(t, u))

# The sender sends an item with its bit, and sends it again until that bit comes back.
def Ready(in, bit, old, sent, acks) = ask(in=[?x|?t]) -> Send(x, t, bit, old, sent, acks)
def Send(x, in, bit, old, sent, acks) =
    exists u. (tell(sent=[msg(x, bit)|u]) || Wait(x, in, bit, old, u, acks))
def Wait(x, in, bit, old, sent, acks) = ask(acks=[bit|?t]) -> Ready(in, old, bit, sent, t)
    + ask(acks=[old|?t]) -> Send(x, in, bit, old, sent, t)
    + ask(acks=['lost|?t]) -> Send(x, in, bit, old, sent, t)

# The receiver delivers an item that has the bit it expects. Anything else gets the old bit back.
def Receiver(bit, old, data, back, out) =
      ask(data=[msg(?x, bit)|?t]) ->
          exists a, o. (tell(out=[x|o] & back=[bit|a]) || Receiver(old, bit, t, a, o))
    + ask(data=[msg(_, old)|?t]) -> Again(bit, old, t, back, out)
    + ask(data=['lost|?t]) -> Again(bit, old, t, back, out)
def Again(bit, old, data, back, out) =
    exists a. (tell(back=[old|a]) || Receiver(bit, old, data, a, out))

def Abp(in, out) = exists sent, data, back, acks. (Ready(in, 0, 1, sent, acks)
    || Channel(sent, data) || Receiver(0, 1, data, back, out) || Channel(back, acks))

# Its store keeps every item, so it has endlessly many states. Folded, it has ten.
lts Abp(in, out) folded

# So it can be compared with the wire, for any items and any number of them. The proof lists its pairs.
why Abp(in, out) ~ Wire(in, out) by weak

# Now a receiver that delivers whatever arrives, and does not look at the bit.
def Careless(data, back, out) =
      ask(data=[msg(?x, ?bit)|?t]) ->
          exists a, o. (tell(out=[x|o] & back=[bit|a]) || Careless(t, a, o))
    + ask(data=['lost|?t]) -> exists a. (tell(back=['lost|a]) || Careless(t, a, out))
def Broken(in, out) = exists sent, data, back, acks. (Ready(in, 0, 1, sent, acks)
    || Channel(sent, data) || Careless(data, back, out) || Channel(back, acks))

# When an acknowledgement is lost, the item is sent again and delivered twice.
why Broken(in, out) ~ Wire(in, out) by weak

# The formula holds of the broken protocol alone, although both have endlessly many states.
assert Broken(in, out) |= some*(in=['hello|_]) entails(out=['hello, 'hello|_])
assert Abp(in, out) |= all*(in=['hello|_]) not entails(out=['hello, 'hello|_])
