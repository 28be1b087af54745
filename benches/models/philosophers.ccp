# n dining philosophers for one meal. Table_0 can deadlock, and Table_1 cannot.
def Phil_{p}_{f}_{g} = tell(wants_{p}_{f})
                    || ask(has_{p}_{f}) -> (tell(wants_{p}_{g}) || ask(has_{p}_{g}) -> tell(fed_{p}))
def Lend_{f}_{p}_{q} = ask(wants_{p}_{f}) -> (tell(has_{p}_{f}) || ask(fed_{p} & wants_{q}_{f}) -> tell(has_{q}_{f}))
def Fork_{f} = Lend_{f}_{f}_{(f-1) % n} + Lend_{f}_{(f-1) % n}_{f}
def Table_{k} = exists {p in 0..n-1, d in 0..1} wants_{p}_{(p+d) % n}, has_{p}_{(p+d) % n}.
    par {p in 0..n-1} (Fork_{p} || (if {p >= k} Phil_{p}_{p}_{(p+1) % n} + if {p < k} Phil_{p}_{(p+1) % n}_{p}))
def Meal = tell(all {p in 0..n-1} fed_{p})
