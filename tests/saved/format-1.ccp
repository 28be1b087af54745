# Saved by ccpsh, format 1, checksum 2f83bb7c
rule urgent |- open
rule open & shut |- false
def Relay(from, to) = ask(from) -> tell(to)
def Small = tell(x<3)
def Später' = Small[y/x] + (tell(x=y+1) || 0)
def Hidden = exists h, n [1<n & n<=5]. ask(n>=2) -> tell(done)
def Unfinished = ask(false) -> NotYetDefined
conf Start = <tell(open) || Hidden, urgent>
import Ring = "ring.aut"
