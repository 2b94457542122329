"""Compares the algebra of relations, lexicographic optima and closures with isl, on seeded random relations.

Usage: relations_isl.py COUNT COMMAND..., where the command runs benches/peers/relations.rs with --stdin.
"""

import random
import subprocess
import sys
from collections import Counter
from typing import Any

import islpy

RESULTS = 8


def branch(rng: random.Random) -> str:
    guard = rng.choice(["x <= y", "0 <= x <= 20", "x + y <= 9", "x mod 3 = 1", "y >= 2*x", "x != 4", "0 = 0"])
    parts = [guard]
    for own, other in [("x", "y"), ("y", "x")]:
        step = f"{own} + {rng.randint(-2, 3)}"
        others = [f"{own}' = {other}", f"{own}' = 0", f"{step} <= {own}' <= {step} + 2"]
        parts.append(rng.choice([f"{own}' = {step}"] * 5 + others))
    return " & ".join(parts)


def relation(rng: random.Random) -> str:
    return " | ".join(f"({branch(rng)})" for _ in range(rng.choice([1, 1, 2])))


def spelled(formula: str) -> str:
    for ours, theirs in [("'", "1"), ("&", "and"), ("|", "or"), ("+ -", "- ")]:
        formula = formula.replace(ours, theirs)
    return formula


def as_map(formula: str) -> Any:
    return islpy.Map(f"{{ [x, y] -> [x1, y1] : {spelled(formula)} }}")


def agrees(name: str, formula: str, a: Any, b: Any, counts: Counter[str]) -> bool:
    if name in ("domain", "range"):
        return bool(islpy.Set(f"{{ [x, y] : {spelled(formula)} }}").is_equal(getattr(a, name)()))
    ours = as_map(formula)
    if name in ("closure", "bound"):
        theirs, is_exact = a.transitive_closure()
        counts[
            f"closures: {'exact' if name == 'closure' else 'bound'} here, {'exact' if is_exact else 'bound'} in isl"
        ] += 1
        # Each result has the true closure in it, and an exact one has no more.
        return bool(
            a.is_subset(ours)
            and (not is_exact or theirs.is_subset(ours))
            and (name == "bound" or (ours.is_subset(theirs) and ours.is_equal(a.union(ours.apply_range(a)))))
        )
    expected = {"and": a.intersect, "minus": a.subtract, "then": a.apply_range}
    return bool(ours.is_equal(expected[name](b) if name in expected else getattr(a, name.replace("_", ""))()))


def main() -> int:
    rng = random.Random(15)
    cases = [(relation(rng), relation(rng)) for _ in range(int(sys.argv[1]))]
    text = "".join(f"{a};{b}\n" for a, b in cases)
    lines = subprocess.run(sys.argv[2:], input=text, text=True, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    counts: Counter[str] = Counter()
    for number, line in enumerate(lines):
        (name, formula), (a, b) = line.split("\t"), cases[number // RESULTS]
        if formula == "?":
            counts["without a formula"] += 1
        elif agrees(name, formula, as_map(a), as_map(b), counts):
            counts["agree"] += 1
        else:
            counts["differ"] += 1
            print(f"{name} of {a} ; {b}\n  is not {formula}")
    print("\n".join(f"{key}: {count}" for key, count in sorted(counts.items())))
    return int(counts["differ"] > 0 or len(lines) != RESULTS * len(cases) or counts["agree"] < 0.9 * len(lines))


if __name__ == "__main__":
    sys.exit(main())
