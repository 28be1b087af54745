# A full adder from gates, and a row of them that adds numbers.

# A wire is a variable that is 0 or 1. A gate waits until its inputs decide its output.
def And(a, b, out) = ask(a=0 or b=0) -> tell(out=0) + ask(a=1 & b=1) -> tell(out=1)
def Or(a, b, out)  = ask(a=1 or b=1) -> tell(out=1) + ask(a=0 & b=0) -> tell(out=0)
def Xor(a, b, out) = sum {i in 0..1, j in 0..1} ask(a=i & b=j) -> tell(out={(i+j) % 2})

def Half(a, b, s, c) = Xor(a, b, s) || And(a, b, c)
def Full(a, b, in, s, out) = exists p, g, h. (Half(a, b, p, g) || Half(p, in, s, h) || Or(g, h, out))

run Full(1, 0, 1, s, c)

# All eight rows of its table at once.
def Row_{a}_{b}_{c} = Full(a, b, c, s_{a}_{b}_{c}, c_{a}_{b}_{c})
def Sum_{a}_{b}_{c} = tell(s_{a}_{b}_{c} = {(a+b+c) % 2} & c_{a}_{b}_{c} = {(a+b+c) / 2})
assert par {a in 0..1, b in 0..1, c in 0..1} Row_{a}_{b}_{c} ~ par {a in 0..1, b in 0..1, c in 0..1} Sum_{a}_{b}_{c} by weak

# Two ones settle the carry before the third input is known. The sum still waits.
run Full(1, 1, in, s, c)

# Bit 0 is the lowest, and the last carry is the highest bit of the sum. Here is 5 + 3.
const n = 3
def Ripple = exists {i in 0..n} c_{i}.
    (tell(c_0=0 & z_{n}=c_{n}) || par {i in 0..n-1} Full(x_{i}, y_{i}, c_{i}, z_{i}, c_{i+1}))
run <Ripple, x_0=1 & x_1=0 & x_2=1 & y_0=1 & y_1=1 & y_2=0>
