# Bounded retransmission: S tries n times over a channel that may lose a message. T says what can happen. U may report success too early.
const n = 3
def Channel_{i} = ask(sent_{i}) -> tell(got) + ask(sent_{i}) -> tell(lost_{i})
def Sender = ask(send) -> tell(sent_1) || par {i in 2..n} ask(lost_{i-1}) -> tell(sent_{i}) || ask(lost_{n}) -> tell(failed)
def Receiver = ask(got) -> tell(delivered & ack) || ask(ack) -> tell(done)
def Link = Sender || Receiver || par {i in 1..n} Channel_{i}
def S = exists got, ack. exists {i in 1..n} sent_{i}, lost_{i}. Link
def T = ask(send) -> (tell(delivered & done) + tell(failed))
def U = exists got, ack. exists {i in 1..n} sent_{i}, lost_{i}. (Link || ask(lost_{n-1}) -> tell(ack))
