# Saved by ccpsh, format 2, checksum 3383208d
set constraints general
rule t>30 |- hot
def Add(x, y, z) = tell(z=x+y)
def Odd = ask(not (exists u. x=2*u) or b) -> tell(a => c)
conf Start = <Odd, t>30 & not a & (y+1)%1!=1>
