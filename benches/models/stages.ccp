# n workers of four stages on bounds: S; T, with redundant branches; U, wrong only in one worker's last stage.
def W_{i}_{padded}_{limit} = ask(x_{i}<9) -> ask(go_{i}) -> ask(x_{i}<4) ->
    (ask(y_{i}>2) -> tell(z_{i}<limit) + if {padded = 1} ask(y_{i}>5) -> tell(z_{i}<limit))
def S = par {i in 0..n-1} W_{i}_0_3
def Variants_{wrong} = par {j in 0..n-1, i in n-1-j..n-1-j} (if {j != wrong} W_{i}_1_3 || if {j = wrong} W_{i}_1_4)
conf T = Variants_{n}
conf U = Variants_{n/2}
