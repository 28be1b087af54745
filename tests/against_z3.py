#!/usr/bin/env python3
"""Holds the release build against Z3 on random entailments with quantifiers: against_z3.py COUNT [FIRST_SEED].

It needs `pip install z3-solver`, and is no part of `cargo test`. The exit status is 1 if the two ever disagree.
"""
import collections
import json
import random
import subprocess
import sys
from pathlib import Path

import z3

CCPSH = Path(__file__).resolve().parent.parent / "target" / "release" / "ccpsh"
BATCH = 200
HEADER = "".join(f"(declare-const {v} Int)(assert (>= {v} 0))" for v in "xyz") + "(declare-const a Bool)(declare-const b Bool)"


def term(rng, names):
    """Each generator gives ccpsh's text and Z3's."""
    name, factor, kind = rng.choice(names), rng.choice([1, 1, 1, 2, 3, 5]), rng.random()
    own = (name, name) if factor == 1 else (f"{factor}*{name}", f"(* {factor} {name})")
    if kind < 0.45:
        return own
    if kind < 0.55:
        inner, modulus = term(rng, names), rng.randint(2, 5)
        return f"({inner[0]})%{modulus}", f"(mod {inner[1]} {modulus})"
    other, sign = (str(rng.randint(1, 9)),) * 2 if kind < 0.8 else term(rng, names), rng.choice("++-")
    return f"{own[0]}{sign}({other[0]})", f"({sign} {own[1]} {other[1]})"


def constraint(rng, depth, names, quantified=False):
    kind = 1 if quantified else rng.random() * (1 if depth else 0.3)
    if kind < 0.03:
        return (rng.choice("ab"),) * 2
    if kind < 0.3:
        left, sign = term(rng, names), rng.choice(["<", "<=", "=", "=", "!=", ">=", ">"])
        right = term(rng, names) if rng.random() < 0.6 else (str(rng.randint(0, 12)),) * 2
        return f"{left[0]} {sign} {right[0]}", f"({'distinct' if sign == '!=' else sign} {left[1]} {right[1]})"
    if kind < 0.78:
        (ours, theirs), left, right = rng.choice([("&", "and")] * 3 + [("or", "or"), ("=>", "=>")]), *(
            constraint(rng, depth - 1, names) for _ in range(2))
        return f"({left[0]}) {ours} ({right[0]})", f"({theirs} {left[1]} {right[1]})"
    if kind < 0.88:
        inner = constraint(rng, depth - 1, names)
        return f"not ({inner[0]})", f"(not {inner[1]})"
    name = f"u{depth}"
    left, right = (constraint(rng, depth - 1, names + [name] * 2) for _ in range(2))
    return f"exists {name}. (({left[0]}) & ({right[0]}))", f"(exists (({name} Int)) (and (>= {name} 0) {left[1]} {right[1]}))"


def entailment(seed):
    rng = random.Random(seed)
    names = ["x", "y", "z"][:rng.randint(1, 3)]
    sides = [constraint(rng, rng.randint(1, 3), names, quantified=True), constraint(rng, rng.randint(0, 2), names)]
    rng.shuffle(sides)
    return f"entails {sides[0][0]} |- {sides[1][0]}", f"(assert {sides[0][1]})(assert (not {sides[1][1]}))"


def by_z3(assertions):
    for solver in (z3.SimpleSolver(), z3.Then("simplify", "qe", "smt").solver()):
        solver.set("timeout", 100)
        solver.from_string(HEADER + assertions)
        answer = solver.check()
        if answer != z3.unknown:
            return answer == z3.unsat
    return None


def main(count, first=0):
    tally = collections.Counter()
    for start in range(first, first + count, BATCH):
        cases = [entailment(seed) for seed in range(start, min(start + BATCH, first + count))]
        script = "\n".join(ours for ours, _ in cases)
        output = subprocess.run([CCPSH, "--json", "--max-seconds", "2"], input=script, capture_output=True, text=True)
        for (text, assertions), line in zip(cases, output.stdout.splitlines(), strict=True):
            ours, theirs = json.loads(line).get("holds"), by_z3(assertions)
            outcome = ("unknown to ccpsh" if ours is None else "unknown to Z3" if theirs is None
                       else "DISAGREE" if ours != theirs else "both yes" if ours else "both no")
            tally[outcome] += 1
            if ours is None or outcome == "DISAGREE":
                print(f"{outcome}: {text}", flush=True)
    print(dict(tally))
    sys.exit(tally["DISAGREE"] > 0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]))
