#!/usr/bin/env python3
"""Prints a benchmark input: families.py FAMILY N. Scripts hold definitions only; add the command."""
import random
import sys


def tower(n):
    """The paper's exponential family s_n: S, a renamed copy T, and U, which differs at the very top."""
    for i in range(n):
        yield from (f"rule b_{i}_{j} |- a_{i}" for j in (0, 1))
    for name, top in (("s", "0"), ("t", "0"), ("u", "tell(z)")):
        yield f"def {name}_{n}_1 = ask(true) -> {top}"
        for i in reversed(range(n)):
            for j in (1, 0):
                across = "" if j else f"ask(true) -> {name}_{i}_1 + "
                up = "0" if (i + 1, j) == (n, 0) else f"{name}_{i + 1}_{j}"
                yield f"def {name}_{i}_{j} = {across}ask(b_{i}_{j}) -> 0 + ask(a_{i}) -> {up}"
        yield f"conf {name.upper()} = <{name}_0_0, true>"


def workers(n):
    """n workers side by side: S; T, reordered and with redundant branches; U, with one wrong answer."""
    plain = [f"ask(a_{i}) -> tell(b_{i})" for i in range(n)]
    padded = [f"({w} + ask(a_{i} & c) -> tell(b_{i} & c))" for i, w in enumerate(plain)][::-1]
    wrong = padded[:]
    wrong[n // 2] = wrong[n // 2].replace("& c))", "& z))")
    for name, parts in (("S", plain), ("T", padded), ("U", wrong)):
        yield f"def {name} = " + " || ".join(parts)


def chain(n):
    """n silent steps in a row, so refinement takes n rounds: S, and U, one step shorter."""
    yield "def c_0 = 0"
    yield from (f"def c_{i} = ask(true) -> c_{i - 1}" for i in range(1, n + 1))
    yield f"conf S = <c_{n}, true>"
    yield f"conf U = <c_{n - 1}, true>"


def pipeline(n):
    """n stages without choice: S; T, weakly equivalent, with shortcuts; U, with a stage missing."""
    stages = [f"ask(a_{i}) -> tell(a_{i + 1})" for i in range(n)]
    shortcuts = [f"ask(a_{i}) -> tell(a_{i + 1} & a_{min(i + 2, n)})" for i in range(n)]
    for name, parts in (("S", stages), ("T", shortcuts[::-1]), ("U", stages[:-1])):
        yield f"def {name} = " + " || ".join(parts)


def three(n, part, odd):
    """S: n parts side by side. T: their variants, reordered. U: as T, with one part replaced."""
    variants = [part(i, True) for i in reversed(range(n))]
    wrong = variants[:]
    wrong[n // 2] = odd(n - 1 - n // 2)
    for name, parts in (("S", [part(i, False) for i in range(n)]), ("T", variants), ("U", wrong)):
        yield f"def {name} = " + " || ".join(parts)


def stages(n):
    """n workers of four stages on bounds. U goes wrong only in one worker's last stage."""
    def worker(i, padded, limit=3):
        last = f"ask(y_{i}>2) -> tell(z_{i}<{limit})"
        if padded:
            last = f"({last} + ask(y_{i}>5) -> tell(z_{i}<{limit}))"
        return f"ask(x_{i}<9) -> ask(go_{i}) -> ask(x_{i}<4) -> {last}"
    return three(n, worker, lambda i: worker(i, True, 4))


def relays(n):
    """n recursive relays that pass a reading through a hidden variable, with relations and choice."""
    for name, extra, slack in (("R", "", 1), ("R2", " + ask(u<2 & u<x) -> tell(u+1<=y)", 1), ("R3", "", 2)):
        yield (f"def {name}(x, y, again) = exists u. (ask(again) -> {name}(x, y, again)"
               f" + ask(x<9) -> (tell(u<x) || (ask(u<4) -> tell(u+{slack}<=y){extra})))")
    yield from three(n, lambda i, v: f"R{2 if v else ''}(x_{i}, y_{i}, r_{i})", lambda i: f"R3(x_{i}, y_{i}, r_{i})")


def maze(n):
    """A random graph of n states in one store, where the game is quadratic: S, and T with each state doubled."""
    rng = random.Random(n)
    for i in range(n):
        targets = [(i + 1) % n, rng.randrange(n), rng.randrange(n)]
        for name, copies in (("s", "s"), ("t", "tv"), ("v", "tv")):
            exits = " + ask(true) -> 0" if i % 97 == 0 else ""
            yield f"def {name}_{i} = " + " + ".join(f"ask(true) -> {rng.choice(copies)}_{t}" for t in targets) + exits
    yield "conf S = s_0"
    yield "conf T = t_0"


def menu(n):
    """One sum of n branches, on tokens and on values: S; T, with other continuations; U, with one of them wrong."""
    guard = lambda i: f"a_{i}" if i % 2 else f"x={i}"
    yield "def Done = tell(done)"
    for name, body in (("S", lambda i: "tell(done)"), ("T", lambda i: "Done"), ("U", lambda i: "Done" if i else "0")):
        yield f"def {name} = " + " + ".join(f"ask({guard(i)}) -> {body(i)}" for i in range(n))


def votes(n):
    """n voters with a choice each: S; T, weakly equivalent, whose voters dither; U, where one cannot say no."""
    yield "def Vote(yes, no) = tell(yes) + tell(no)"
    yield "def Dither(yes, no) = ask(true) -> tell(yes) + ask(true) -> tell(no) + ask(true) -> Dither(yes, no)"
    yield from three(n, lambda i, v: f"{'Dither' if v else 'Vote'}(y_{i}, n_{i})",
                     lambda i: f"Dither(y_{i}, y_{i})")


def shops(n, chained=False):
    """n shops with a hidden step and a choice each: S; T, their specifications; U, where one never refunds."""
    yield "def Shop(o, s, r) = exists h. (ask(o) -> tell(h) || ask(h) -> (tell(s) + tell(r)))"
    shipped = [f"o_{i + 1}" if chained else f"s_{i}" for i in range(n)]
    specifications = [f"ask(o_{i}) -> (tell({shipped[i]}) + tell(r_{i}))" for i in range(n)]
    wrong = specifications[:]
    wrong[n // 2] = f"ask(o_{n // 2}) -> tell({shipped[n // 2]})"
    for name, parts in (("S", [f"Shop(o_{i}, {shipped[i]}, r_{i})" for i in range(n)]), ("T", specifications), ("U", wrong)):
        yield f"def {name} = " + " || ".join(parts)


def adders(n):
    """n workers on sums and alternatives: S; T, with redundant branches; U, where one adds wrongly."""
    def worker(i, padded, slip=""):
        plain = f"ask(x_{i} != 3 or a_{i}) -> tell(y_{i} = x_{i} + z_{i}{slip})"
        return f"({plain} + ask(x_{i} > 3) -> tell(z_{i} = y_{i} - x_{i}))" if padded else plain
    return three(n, worker, lambda i: worker(i, True, " + 1"))


def money(_):
    """SEND + MORE = MONEY. The script asks whether it gives all eight digits."""
    letters = "sendmory"
    digits = [f"{a}<=9" for a in letters] + [f"{a}!={b}" for i, a in enumerate(letters) for b in letters[:i]]
    send, more, total = ("+".join(f"{10 ** i}*{a}" for i, a in enumerate(word[::-1])) for word in ("send", "more", "money"))
    yield f"entails {' & '.join(digits)} & s>0 & m>0 & {send} + {more} = {total} |- s=9 & e=5 & n=6 & d=7 & m=1 & o=0 & r=8 & y=2"


def endless(_):
    """State spaces without end, in which copies, nesting, numbers or local stores grow."""
    yield "def Copies = ask(true) -> (Copies || Copies)"
    yield "def Nest = exists h. ask(true) -> (ask(h) -> 0 || Nest)"
    yield "def Count(x) = exists y. (tell(y=x+1) || ask(y>x) -> (tell(y<=top) || Count(y)))"
    yield "def Links(x) = exists y. ask(true) -> (tell(x<y) || ask(x>y) -> 0 || Links(y))"


def aut(states, edges):
    yield f"des (0, {len(edges)}, {states})"
    yield from (f'({s}, "{label}", {t})' for s, label, t in edges)


def cube(n, label):
    return aut(1 << n, [(s, label(i), s | 1 << i) for s in range(1 << n) for i in range(n) if not s >> i & 1])


def cells(n):
    """n cells side by side, each going round a_k, a silent step, b_k."""
    def move(s, k):
        phase = s // 3 ** k % 3
        return s, (f"a{k}", "i", f"b{k}")[phase], s + ((phase + 1) % 3 - phase) * 3 ** k
    return aut(3 ** n, [move(s, k) for s in range(3 ** n) for k in range(n)])


FAMILIES = {
    "tower": tower,
    "workers": workers,
    "chain": chain,
    "pipeline": pipeline,
    "stages": stages,
    "relays": relays,
    "maze": maze,
    "menu": menu,
    "votes": votes,
    "shops": shops,
    "supply-chain": lambda n: shops(n, chained=True),
    "cells.aut": cells,
    "stutter.aut": lambda n: aut(n, [(i, "ai"[i % 2], i + 1) for i in range(n - 1)]),
    "adders": adders,
    "money": money,
    "endless": endless,
    "cube-same.aut": lambda n: cube(n, lambda i: "a"),
    "cube-distinct.aut": lambda n: cube(n, lambda i: f"a{i}"),
    "chain.aut": lambda n: aut(n, [(i, "a", i + 1) for i in range(n - 1)]),
}

if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in FAMILIES:
        sys.exit(f"usage: families.py {'|'.join(FAMILIES)} N")
    sys.stdout.writelines(line + "\n" for line in FAMILIES[sys.argv[1]](int(sys.argv[2])))
