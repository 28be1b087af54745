# Protocols on streams. S is the alternating bit protocol, T is a wire, and U has a receiver that ignores the bit.
# Chain is n wires in a row. Window sends up to n items before it needs a credit.
const n = 3
def Wire(in, out) = ask(in=[?x|?t]) -> exists u. (tell(out=[x|u]) || Wire(t, u))
def Chain = exists {i in 1..n-1} m_{i}. (Wire(in, m_1) || par {i in 2..n-1} Wire(m_{i-1}, m_{i}) || Wire(m_{n-1}, out))

def Noisy(in, out) = ask(in=[?m|?t]) -> exists u. ((tell(out=[m|u]) + tell(out=['lost|u])) || Noisy(t, u))
def Ready(in, bit, old, sent, acks) = ask(in=[?x|?t]) -> Send(x, t, bit, old, sent, acks)
def Send(x, in, bit, old, sent, acks) = exists u. (tell(sent=[msg(x, bit)|u]) || Wait(x, in, bit, old, u, acks))
def Wait(x, in, bit, old, sent, acks) = ask(acks=[bit|?t]) -> Ready(in, old, bit, sent, t)
    + ask(acks=[old|?t]) -> Send(x, in, bit, old, sent, t) + ask(acks=['lost|?t]) -> Send(x, in, bit, old, sent, t)
def Receiver(bit, old, data, back, out) =
      ask(data=[msg(?x, bit)|?t]) -> exists a, o. (tell(out=[x|o] & back=[bit|a]) || Receiver(old, bit, t, a, o))
    + ask(data=[msg(_, old)|?t]) -> exists a. (tell(back=[old|a]) || Receiver(bit, old, t, a, out))
    + ask(data=['lost|?t]) -> exists a. (tell(back=[old|a]) || Receiver(bit, old, t, a, out))
def Careless(data, back, out) =
      ask(data=[msg(?x, ?bit)|?t]) -> exists a, o. (tell(out=[x|o] & back=[bit|a]) || Careless(t, a, o))
    + ask(data=['lost|?t]) -> exists a. (tell(back=['lost|a]) || Careless(t, a, out))
def Sending = Ready(in, 0, 1, sent, acks) || Noisy(sent, data) || Noisy(back, acks)
def S = exists sent, data, back, acks. (Sending || Receiver(0, 1, data, back, out))
def T = Wire(in, out)
def U = exists sent, data, back, acks. (Sending || Careless(data, back, out))

def Spend(k, in, data, credits) = ask(k>0 & in=[?x|?t]) -> exists u. (tell(data=[x|u]) || Spend(k-1, t, u, credits))
    + ask(credits=['credit|?c]) -> Spend(k+1, in, data, c)
def Grant(data, credits, out) = ask(data=[?x|?t]) -> exists c, u. (tell(out=[x|u] & credits=['credit|c]) || Grant(t, c, u))
def Window = exists sent, data, credits. (Spend(n, in, sent, credits) || Wire(sent, data) || Grant(data, credits, out))
