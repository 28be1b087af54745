#!/usr/bin/env python3
"""Builds ccpsh and its peer, runs the benchmarks, and prints their tables: run.py [WORD].

With WORD, only the rows whose input has it. The exit status is 1 if a result is wrong or a target is missed.
"""
import json
import os
import shutil
import statistics
import subprocess
import sys
import threading
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
INPUTS = ROOT / "target" / "bench-inputs"
CCPSH = ROOT / "target" / "release" / "ccpsh"
MERC = HERE / "merc" / "target" / "release" / "examples" / "merc-peer"
RUNS = 5
# A short run varies most, and ratios are taken of it. So it is repeated this many times as often.
SHORT_SECONDS, SHORT_FACTOR = 1, 3

SAME, DIFFERENT, UNKNOWN = ({"verdict": verdict} for verdict in ("equivalent", "different", "unknown"))

GENERAL = "set constraints general; "

WEAK_SAME, WEAK_DIFFERENT = ("check S ~ T by weak", SAME), ("check S ~ U by weak", DIFFERENT)
ONE_STORE = {"store_count": 1, "endless": False}

# Models as people write them: the input, the command, and what the last report must hold.
ORDINARY = [
    *((name, *WEAK_SAME) for name in ("fibonacci 22", "ripple 64", "sorter 32", "election 30", "buffer 30", "token-ring 200",
                                      "commit 10")),
    *((name, *WEAK_DIFFERENT) for name in ("fibonacci 22", "election 30", "start-signal 300")),
    ("token-ring 100", "why S ~ U by weak", DIFFERENT),
    ("commit 8", "find S |= entails(commit_1 & abort_2)", {"holds": False}),
    ("commit 4", "minimize S by weak consistent", {"command": "minimize"}),
    ("diners 12", "run S", {"store_count": 1, "endless": True}),
    ("diners 12", "run T", {"store_count": 0, "endless": True}),
    ("fibonacci 25", "run S", ONE_STORE),
    ("puzzles 9", "run S", ONE_STORE),
    ("puzzles 5", "run Answer", ONE_STORE),
    ("puzzles 10", "run Queens", {"store_count": 725}),
]

# The input, the command, what the last report must hold, and the targets in seconds and megabytes.
SCRIPTS = [
    *((name, command, expected, 5, 1000) for name, command, expected in ORDINARY),
    ("protocols 3", *WEAK_SAME, 1, None),
    ("protocols 3", "why S ~ U by weak", DIFFERENT, 1, None),
    ("protocols 1000", "check Chain ~ T by weak", SAME, 2, None),
    ("protocols 30", "check Window ~ T by weak", SAME, None, None),
    ("protocols.ccp", "", {"holds": True}, 1, None),
    ("random/machines.ccp", "", {"holds": True, **SAME}, 1, None),
    ("streams 100000", "run Sorted", ONE_STORE, 5, None),
    ("streams 100000", "run Summed", ONE_STORE, None, None),
    ("streams 1000000", "run Summed", ONE_STORE, 5, None),
    ("streams 1000000", "run Compared", ONE_STORE, None, None),
    ("streams 100", "run Doubled", ONE_STORE, 1, None),
    ("streams 0", "run Hamming for 10000", {"steps": 10000}, None, None),
    ("sums 1000", "run One", {"store_count": 1}, 1, None),
    ("sums 0", "entails x=1505 |- exists a, b, c, d. x=215*a+275*b+335*c+355*d", {"holds": True}, 1, None),
    ("puzzles 9", "lts S", {"state_count": 2}, 1, None),

    ("tower 100", "check S ~ T", SAME, None, None),
    ("tower 100", "check S ~ U", DIFFERENT, None, None),
    ("tower 1000", "check S ~ T", SAME, 1, None),
    ("tower 1000", "check S ~ U", DIFFERENT, 1, None),
    ("workers 100", "check S ~ T", SAME, 1, None),
    ("workers 100", "check S ~ U", DIFFERENT, 1, None),
    ("tower 14", "refine S", {"state_count": 868349}, 2, 400),
    ("workers 12", "lts S", {"state_count": 531441, "transition_count": 4251528}, 2.5, 400),
    ("chain 20000", "refine S", {"block_count": 20001}, None, None),
    ("chain 20000", "check S ~ U", DIFFERENT, None, None),
    ("chain 200000", "refine S", {"block_count": 200001}, 1.5, None),
    ("chain 200000", "check S ~ U", DIFFERENT, 1.5, None),
    ("paper.ccp", "", {"holds": True}, 0.01, None),
    ("tower 100", "why S ~ U", {"least_depth": True}, 3, None),
    ("workers 100", "why S ~ U", {"least_depth": True}, 3, None),
    ("pipeline 1000", "check S ~ T by weak", SAME, 1, None),
    ("pipeline 1000", "check S ~ U by weak", DIFFERENT, 1, None),
    ("pipeline 1000", "run <S, a_0>", {"store_count": 1, "endless": False}, 1, None),
    ("votes 11", "lts S", {"state_count": 177147}, None, None),
    ("votes 11", "check S ~ T by weak", SAME, None, None),
    ("votes 11", "check S ~ U by weak", DIFFERENT, None, None),
    *((name, f"{command} S ~ {other} by weak", verdict, *((2, 500) if name[-3:] != "100" else (None, None)))
      for name in ("shops 100", "shops 1000", "votes 100", "votes 1000", "supply-chain 200")
      for command in ("check", "why") for other, verdict in (("T", SAME), ("U", DIFFERENT))),
    ("stages 100", "check S ~ T", SAME, None, None),
    ("stages 100", "check S ~ U", DIFFERENT, None, None),
    ("stages 100", "why S ~ U", {"least_depth": True}, None, None),
    ("relays 50", "check S ~ T", SAME, None, None),
    ("relays 50", "check S ~ U", DIFFERENT, None, None),
    ("relays 4", "lts S", {"command": "lts"}, None, None),
    ("maze 30000", "refine S, T", {"block_count": 30001}, None, None),
    ("maze 30000", "check S ~ T", SAME, None, None),
    ("menu 20000", "refine S, T, U", {"command": "refine"}, None, None),
    ("menu 20000", "check S ~ T", SAME, None, None),
    ("menu 20000", "check S ~ U", DIFFERENT, None, None),
    ("money 0", "", {"holds": True}, 2, None),
    ("adders 1000", "check S ~ T", SAME, 2, None),
    ("adders 1000", "check S ~ U", DIFFERENT, 2, None),
    ("tower 10", "refine S", {"state_count": 39933}, None, None),
    ("tower 10", GENERAL + "refine S", {"state_count": 39933, "constraints": "general"}, None, None),
    ("random/arithmetic.ccp", "", {"holds": True, **SAME}, 2, None),
    ("fibonacci-tree 15", "run Fib(n, r)", {"store_count": 1, "endless": False}, 5, None),
    ("queens 6", "run Board", {"store_count": 5}, 5, None),
    ("queens 8", "run Board", {"store_count": 93}, None, None),
    ("philosophers 8", "run Table_0", {"store_count": 2}, 5, None),
    ("philosophers 5", "check Table_1 ~ Meal by weak", SAME, None, None),
    *((f"{family} {size}", f"check S ~ {other}", verdict, *((8, 1200) if size == 100000 else (None, None)))
      for family in ("tower", "tower-script") for size in (10000, 100000) for other, verdict in (("T", SAME), ("U", DIFFERENT))),
    *((f"{family} {size}", f"{command} S ~ U", expected, *((2, 400) if size == 10000 else (None, None)))
      for family in ("workers", "stages") for size in (1000, 10000)
      for command, expected in (("check", DIFFERENT), ("why", {"least_depth": True}))),
    ("ladder 20000", "refine S", {"block_count": 40001}, 1, None),
]
ENDLESS = [("endless 0", f"lts {process}", UNKNOWN, 30, 2000) for process in ("Copies", "Nest", "Count(x)", "Links(x)")]

# A larger input, a smaller one, and the most that their times may differ by. Their memory may differ by 12.
SCALING = [("streams 1000000", "streams 100000", 15),
           ("tower 1000", "tower 100", 30), ("chain 200000", "chain 20000", 15), ("shops 1000", "shops 100", 15),
           ("votes 1000", "votes 100", 15), ("tower 10000", "tower-script 10000", 2), ("tower 100000", "tower 10000", 15),
           ("tower-script 100000", "tower-script 10000", 15), ("workers 10000", "workers 1000", 15),
           ("stages 10000", "stages 1000", 15)]

# An input, the equivalence, and the number of classes.
SYSTEMS = [
    ("cube-same.aut 18", "strong", 19),
    ("cube-distinct.aut 18", "strong", 262144),
    ("chain.aut 1000000", "strong", 1000000),
    *((name, by, classes) for name, classes in (("cells.aut 11", 2048), ("stutter.aut 1000000", 500001))
      for by in ("branching", "weak")),
]
MERC_SECONDS = 30

# A program of models/streams.ccp, its size, and the length of its result.
BESIDE_PROLOG = [("Primes", 10000, 1229), ("Reversed", 1000, 1000)]

failures = []


def file_for(name):
    if name.endswith(".ccp"):
        return ROOT / "tests" / "cases" / name
    family, size = name.split()
    path = INPUTS / (f"{family[:-4]}-{size}.aut" if family.endswith(".aut") else f"{family}-{size}.ccp")
    sources = [HERE / "families.py", *(HERE / "models").glob(f"{family}.ccp")]
    if not path.exists() or any(path.stat().st_mtime < source.stat().st_mtime for source in sources):
        with open(path, "w") as out:
            subprocess.run([sys.executable, HERE / "families.py", family, size], stdout=out, check=True)
    return path


def once(command):
    """Wall time of the whole process, its peak memory in megabytes, and its last line as JSON, if it has one."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.PIPE)
    watch = threading.Timer(MERC_SECONDS, child.kill)
    if command[0] == MERC:
        watch.start()
    output = child.stdout.read()
    usage = os.wait4(child.pid, 0)[2]
    watch.cancel()
    return time.perf_counter() - start, usage.ru_maxrss / 1024, json.loads(output.splitlines()[-1]) if output else None


def summary(runs):
    return statistics.median(run[0] for run in runs), max(run[1] for run in runs), runs[-1][2]


def in_turns(calls, runs):
    """The runs of each call. The calls take turns, so that a slow minute spoils one run of many and not all runs of one."""
    results = [[] for _ in calls]
    for turn in range(runs * SHORT_FACTOR):
        for own, call in zip(results, calls):
            was_stopped = own and own[-1][2] is None
            if not was_stopped and (turn % SHORT_FACTOR == 0 or own[0][0] < SHORT_SECONDS):
                own.append(once(call))
    return results


def require(holds, what):
    if not holds:
        failures.append(what)


def scripts(rows, runs):
    calls = [[CCPSH, "--quiet", "--json", file_for(name), "-e", command] for name, command, *_ in rows]
    figures = {}
    for (name, command, expected, seconds, megabytes), own_runs in zip(rows, in_turns(calls, runs)):
        took, used, report = summary(own_runs)
        figures[name, command] = took, used
        require(expected.items() <= report.items() and report.get("verdict") in (None, expected.get("verdict", "different")),
                f"{name}, {command}: {str(report)[:300]}")
        require(took <= (seconds or took) and used <= (megabytes or used), f"{name}, {command}: target missed")
        target = ", ".join(f"{limit} {unit}" for limit, unit in ((seconds, "s"), (megabytes, "MB")) if limit)
        print(f"| `{name}` | `{command or 'the script'}` | {took:.3f} | {used:.0f} | {target} |", flush=True)
    return figures


def scaling(figures):
    print("\n| inputs | command | time | memory | target for the time |\n|---|---|---|---|---|")
    for large, small, most in SCALING:
        for name, command in figures:
            if name == large and (small, command) in figures:
                ratio, memory = (own / other for own, other in zip(figures[large, command], figures[small, command]))
                require(ratio <= most and memory <= 12, f"{large} against {small}, {command}: target missed")
                print(f"| `{large}` / `{small}` | `{command}` | {ratio:.1f} | {memory:.1f} | {most} |")
    for (name, command), (took, _) in figures.items():
        if command.startswith(GENERAL):
            ratio = took / figures[name, command.removeprefix(GENERAL)][0]
            require(ratio <= 30, f"{name}, {command}: target missed")
            print(f"| `{name}`, general / conjunctive | `{command.removeprefix(GENERAL)}` | {ratio:.1f} | | 30 |")


def beside_merc(systems):
    subprocess.run(["cargo", "build", "--release", "--quiet", "--examples"], cwd=HERE / "merc", check=True)
    print("\n| input | by | classes | ccpsh s | merc s | ratio | ccpsh MB | merc MB |\n|---|---|---|---|---|---|---|---|")
    for name, by, classes in systems:
        path, (command, field) = file_for(name), ("refine", "block_count") if by == "strong" else ("minimize", "state_count")
        calls = [CCPSH, "--quiet", "--json", "-e", f'import A = "{path}"; {command} A by {by}'], [MERC, path, by]
        ours, theirs = map(summary, in_turns(calls, RUNS))
        require(ours[2][field] == classes and theirs[2] in (None, {"classes": classes}), f"{name}, {by}: wrong classes")
        is_met = ours[0] <= theirs[0] / 3 and (by != "strong" or ours[1] <= theirs[1])
        require(is_met, f"{name}, {by}: target missed")
        more, less = ("", "") if theirs[2] else ("over ", "under ")
        print(f"| `{name}` | {by} | {classes:,} | {ours[0]:.3f} | {more}{theirs[0]:.3f} | {less}{ours[0] / theirs[0]:.2f} "
              f"| {ours[1]:.0f} | {theirs[1]:.0f} |", flush=True)


def beside_prolog():
    print("\n| program | ccpsh s | SWI-Prolog s | ratio | target |\n|---|---|---|---|---|")
    for name, size, length in BESIDE_PROLOG:
        calls = ([CCPSH, "--json", file_for(f"streams {size}"), "-e", f"run {name} for 1000000000"],
                 [CCPSH, "--quiet", "--json", file_for(f"streams {size}"), "-e", f"run {name}"],
                 ["swipl", HERE / "streams.pl", name.lower(), str(size)])
        require(once(calls[0])[2]["store"].count(",") + 1 == length, f"{name}: wrong result")
        ours, theirs = map(summary, in_turns(calls[1:], RUNS))
        require(ours[2]["store_count"] == 1 and theirs[2] == {"length": length}, f"{name}: wrong result")
        require(ours[0] <= 3 * theirs[0], f"{name}: target missed")
        print(f"| `{name}`, n = {size:,} | {ours[0]:.3f} | {theirs[0]:.3f} | {ours[0] / theirs[0]:.2f} | 3 |", flush=True)


def main(word=""):
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    INPUTS.mkdir(exist_ok=True)
    print("| input | command | s | MB | target |\n|---|---|---|---|---|")
    figures = scripts([row for row in SCRIPTS if word in row[0]], RUNS)
    scripts([row for row in ENDLESS if word in row[0]], 1)
    scaling(figures)
    if word in "streams" and shutil.which("swipl"):
        beside_prolog()
    systems = [row for row in SYSTEMS if word in row[0]]
    if systems:
        beside_merc(systems)
    sys.exit("\n".join(failures) or None)


if __name__ == "__main__":
    main(*sys.argv[1:2])
