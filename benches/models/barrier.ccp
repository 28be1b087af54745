# A barrier for n workers. In S the arrivals are combined up a tree and the release goes down it. In U one is not awaited.
const n = 4
def Node_{i} = ask(up_{2*i} & up_{2*i+1}) -> tell(up_{i}) || ask(down_{i}) -> tell(down_{2*i} & down_{2*i+1})
def Leaf_{i} = ask(arrive_{i}) -> tell(up_{n+i}) || ask(down_{n+i}) -> tell(leave_{i})
def Tree = ask(up_1) -> tell(down_1) || par {i in 1..n-1} Node_{i} || par {i in 0..n-1} Leaf_{i}
def S = exists {i in 1..2*n-1} up_{i}, down_{i}. Tree
def T = ask(all {i in 0..n-1} arrive_{i}) -> tell(all {i in 0..n-1} leave_{i})
def U = exists {i in 1..2*n-1} up_{i}, down_{i}. (Tree || tell(up_{n}))
