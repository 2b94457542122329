"""Sets `get-qe` beside z3's `qe` tactic, on the quantified assertions of SMT-LIB files.

Usage: elimination.py SHAUT FOLDER [STRIDE], which takes every STRIDE-th assertion.

Each tool has one second for an assertion. A size is the number of distinct subterms. Where both give a formula, z3 is
asked whether the two differ. Prints Markdown.
"""

import statistics
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import z3  # type: ignore[import-untyped]

SECONDS = 1


def subterms(term: Any) -> list[Any]:
    found, stack = {}, [term]
    while stack:
        term = stack.pop()
        if term.get_id() not in found:
            found[term.get_id()] = term
            stack.extend(term.children())
    return list(found.values())


def is_plain(term: Any) -> bool:
    return not z3.Probe("has-quantifiers")(term)


def ours(assertion: Any, declarations: str) -> Any:
    script = f"{declarations}(get-qe {assertion.sexpr()})"
    command = [sys.argv[1], "smt", "--timeout", str(SECONDS)]
    done = subprocess.run(command, input=script, text=True, capture_output=True, check=False)
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stdout + done.stderr)
    return z3.parse_smt2_string(f"{declarations}(assert {done.stdout})")[0] if done.returncode == 0 else None


def theirs(assertion: Any) -> Any:
    try:
        result = z3.TryFor(z3.Tactic("qe"), 1000 * SECONDS)(assertion).as_expr()
    except z3.Z3Exception:
        return None
    return result if is_plain(result) else None


def main() -> int:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    sizes: dict[str, list[tuple[int, int]]] = defaultdict(list)
    stride, seen = int(sys.argv[3]) if sys.argv[3:] else 1, 0
    for path in sorted(Path(sys.argv[2]).rglob("*.smt2")):
        declarations = "".join(line for line in path.read_text().splitlines() if line.startswith("(declare-"))
        for assertion in (it for it in z3.parse_smt2_file(str(path)) if not is_plain(it)):
            seen += 1
            if seen % stride:
                continue
            own, other = ours(assertion, declarations), theirs(assertion)
            outcomes = ["assertions"] + ["shaut"] * (own is not None) + ["z3"] * (other is not None)
            if own is not None and other is not None:
                solver = z3.Solver()
                solver.set(timeout=200 * SECONDS)
                outcomes.append(
                    {"unsat": "agree", "sat": "DIFFER"}.get(str(solver.check(own != other)), "not compared")
                )
                pair = len(subterms(own)), len(subterms(other))
                outcomes.append("smaller" if pair[0] < pair[1] else "equal" if pair[0] == pair[1] else "larger")
                for family in (path.parent.name, "all"):
                    sizes[family].append(pair)
            if own is None or "DIFFER" in outcomes:
                print(path.name, *outcomes[1:], file=sys.stderr)
            for family in (path.parent.name, "all"):
                counts[family].update(outcomes)
    print("| family | assertions | shaut | z3 | median size here | in z3 |\n| --- |" + " --: |" * 5)
    for family, found in sorted(counts.items(), key=lambda it: (it[0] == "all", it[0])):
        medians = [f"{statistics.median(it):g}" for it in zip(*sizes[family], strict=True)] or ["", ""]
        print(f"| {family} | {found['assertions']} | {found['shaut']} | {found['z3']} | {' | '.join(medians)} |")
    found = counts["all"]
    print(
        f"\nz3 confirms that {found['agree']} of the {len(sizes['all'])} pairs are equivalent. Ours is smaller on"
        f" {found['smaller']}, equal on {found['equal']} and larger on {found['larger']}."
    )
    return int(counts["all"]["DIFFER"] > 0)


if __name__ == "__main__":
    sys.exit(main())
