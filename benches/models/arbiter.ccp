# A daisy chain grants one of n requests in S, and T is its specification. In U the last but one cell also passes the grant on.
const n = 3
def Cell_{i} = ask(offer_{i} & req_{i}) -> tell(grant_{i}) + ask(offer_{i} & pass_{i}) -> tell(offer_{i+1})
def Leaky_{i} = ask(offer_{i} & req_{i}) -> tell(grant_{i} & offer_{i+1}) + ask(offer_{i} & pass_{i}) -> tell(offer_{i+1})
def Chain_{bad} = exists {i in 1..n+1} offer_{i}. (ask(start) -> tell(offer_1) || par {i in 1..n} if {i=bad} Leaky_{i} else Cell_{i})
def Turn_{i} = if {i<=n} (ask(req_{i}) -> tell(grant_{i}) + ask(pass_{i}) -> Turn_{i+1})
def S = Chain_0
def T = ask(start) -> Turn_1
def U = Chain_{n-1}
