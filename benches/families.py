#!/usr/bin/env python3
"""Prints a benchmark input: families.py FAMILY N. Scripts hold definitions only; add the command.

Most are the families in models/. Here are those that the language cannot say, and one written out as a plain script.
"""
import random
import sys
from pathlib import Path

MODELS = {path.stem: path for path in sorted((Path(__file__).parent / "models").glob("*.ccp"))}


def model(path):
    return lambda n: [*path.read_text().splitlines(), f"const n = {n}"]


def tower(n):
    """models/tower.ccp, written out."""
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
    **{name: model(path) for name, path in MODELS.items()},
    "tower-script": tower,
    "maze": maze,
    "cells.aut": cells,
    "stutter.aut": lambda n: aut(n, [(i, "ai"[i % 2], i + 1) for i in range(n - 1)]),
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
