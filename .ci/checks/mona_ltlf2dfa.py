"""Run the real `ltlf2dfa` client with MONA, and with `shaut` as `mona` on its PATH, and compare the automata.

python3 .ci/checks/mona_ltlf2dfa.py PATH_TO_SHAUT
"""

import itertools
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PROPOSITIONS = "abc"
CLIENT = """
import sys
from ltlf2dfa.parser.ltlf import LTLfParser
parser = LTLfParser()
for line in sys.stdin:
    print(parser(line.strip()).to_dfa(), end="\\n\\0")
"""
FIXED = [
    "true",
    "false",
    "a & !a",
    "last",
    "G(a -> X b)",
    "G(a -> F b)",
    "a U (b U c)",
    "F(a & X(F(b & X c)))",
    "WX false",
]


def random_formula(chooser: random.Random, depth: int) -> str:
    if depth == 0:
        return chooser.choice(PROPOSITIONS)
    left, right = (random_formula(chooser, chooser.randrange(depth)) for _ in range(2))
    if chooser.random() < 0.4:
        return f"{chooser.choice(['!', 'X', 'WX', 'F', 'G'])}({left})"
    return f"({left}) {chooser.choice(['&', '|', '->', '<->', 'U', 'R'])} ({right})"


class Drawing:
    """An automaton in the DOT text that the client returns."""

    def __init__(self, text: str) -> None:
        self.accepting = set(re.findall(r"\d+", re.findall(r"doublecircle\](.*)", text)[0]))
        self.initial: str = re.findall(r"init -> (\d+)", text)[0]
        self.edges: list[tuple[str, str, str]] = re.findall(r'(\d+) -> (\d+) \[label="(.*?)"\]', text)

    def step(self, state: str, letter: dict[str, bool]) -> str:
        (target,) = (to for source, to, guard in self.edges if source == state and holds(guard, letter))
        return target


def holds(guard: str, letter: dict[str, bool]) -> bool:
    """Evaluates a guard of names, `true`, `~`, `&`, `|` and brackets, from the inside out."""

    def flat(text: str) -> bool:
        values = {"true": True, "false": False, **letter}
        literals = ([literal.strip() for literal in term.split("&")] for term in text.split("|"))
        return any(all(values[it.lstrip("~")] != it.startswith("~") for it in term) for term in literals)

    while "(" in guard:
        guard = re.sub(r"\(([^()]*)\)", lambda inner: str(flat(inner[1])).lower(), guard)
    return flat(guard)


def equivalent(left: Drawing, right: Drawing) -> bool:
    letters = [dict(zip(PROPOSITIONS, bits)) for bits in itertools.product([False, True], repeat=len(PROPOSITIONS))]
    pairs = [(left.initial, right.initial)]
    for a, b in pairs:
        pairs += {(left.step(a, letter), right.step(b, letter)) for letter in letters} - set(pairs)
    return all((a in left.accepting) == (b in right.accepting) for a, b in pairs)


def translate(formulas: list[str], mona: Path) -> list[Drawing]:
    """Runs the client where `mona` is the only program of that name."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "mona").symlink_to(mona)
        output = subprocess.run(
            [sys.executable, "-c", CLIENT],
            input="\n".join(formulas),
            env={**os.environ, "PATH": folder},
            cwd=folder,
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        ).stdout
    return [Drawing(text) for text in output.split("\0")[:-1]]


def main() -> int:
    chooser = random.Random(1)
    formulas = FIXED + [random_formula(chooser, 4) for _ in range(60)]
    real = shutil.which("mona")
    if real is None:
        print("mona is not installed")
        return 1
    ours, theirs = (
        translate(formulas, Path(sys.argv[1]).resolve()),
        translate(formulas, Path(real)),
    )
    faults = [formula for formula, *pair in zip(formulas, ours, theirs, strict=True) if not equivalent(*pair)]
    for formula in faults:
        print(f"the automata differ: {formula}")
    print(f"ltlf2dfa: {len(formulas)} formulas, {len(faults)} faults")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
