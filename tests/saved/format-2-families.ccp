# Saved by ccpsh, format 2, checksum a8d45ee5
const n = 2
const last = 2*n
rule {i in 1..last} a_{i} |- b
def Set(x, v) = tell(x=v)
def Cell_{i} = Set(x_{i}, i+1)  # one more
             + if {i > last} tell(false)
def Cell_4 = tell(x_4=0)
def Row = par {i in 1..last} Cell_{i}
conf Start = <Row, x_1 <= n>
import Ring = "ring.aut" hide "stop"
