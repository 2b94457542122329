"""Compare the DFAs and the realizability of random LTLf formulas with Spot's.

python3 .ci/checks/ltlf_spot.py PATH_TO_SHAUT [FORMULAS [SEED]]

Spot's `ltlf2dfa`, `ltlfsynt` and `autfilt` are taken from the folder on the PATH that has `ltlfsynt`, because a Python
package has a program named `ltlf2dfa` too.
"""

import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

INPUTS, OUTPUTS = ["a", "c"], ["b", "d"]
NAMES = INPUTS + OUTPUTS
UNARY = ["!", "X", "X[!]", "X[!]", "F", "G", "F[1:2]", "G[0:2!]", "X[2!]", "F[1:!]"]
BINARY = ["&", "&", "|", "->", "<->", "xor", "U", "R", "W", "M"]


def random_formula(chooser: random.Random, size: int) -> str:
    """Half of the brackets are left out, so the two parsers must agree on precedence too."""
    if size == 0:
        return chooser.choice([*NAMES, *NAMES, *NAMES, "true", "false"])
    if chooser.random() < 0.45:
        return f"{chooser.choice(UNARY)} {random_formula(chooser, size - 1)}"
    left = chooser.randrange(size)
    text = f"{random_formula(chooser, left)} {chooser.choice(BINARY)} {random_formula(chooser, size - 1 - left)}"
    return f"({text})" if chooser.random() < 0.5 else text


def holds(label: str, values: list[bool]) -> bool:
    """Evaluates a label of HOA from the inside out."""

    def flat(text: str) -> bool:
        def literal(word: str) -> bool:
            atom = word.lstrip("!")
            return (atom == "t" if atom in ("t", "f") else values[int(atom)]) != word.startswith("!")

        return any(all(map(literal, term.split("&"))) for term in text.split("|"))

    label = label.replace(" ", "")
    while "(" in label:
        label = re.sub(r"\(([^()]*)\)", lambda inner: "t" if flat(inner[1]) else "f", label)
    return flat(label)


class Automaton:
    """A deterministic automaton in HOA, which accepts on states or on transitions. State -1 is the sink."""

    def __init__(self, text: str) -> None:
        header, body = text.split("--BODY--")
        self.names: list[str] = re.findall(r'"(\w+)"', re.findall(r"^AP:.*", header, flags=re.MULTILINE)[0])
        self.start = int(re.findall(r"^Start: (\d+)", header, flags=re.MULTILINE)[0])
        blocks = body.split("State: ")[1:]
        self.accepting = ["{0}" in block.partition("\n")[0] for block in blocks]
        self.edges: list[list[tuple[str, str, str]]] = [re.findall(r"\[(.*)\] (\d+)(.*)", block) for block in blocks]

    def step(self, state: int, letter: int) -> tuple[int, bool]:
        """The next state, and whether the trace may end with this letter."""
        values = [bool(letter >> NAMES.index(name) & 1) for name in self.names]
        for label, target, mark in self.edges[state] if state >= 0 else []:
            if holds(label, values):
                return int(target), bool(mark) or self.accepting[int(target)]
        return -1, False


def equivalent(ours: Automaton, theirs: Automaton) -> bool:
    pairs = [(ours.start, theirs.start)]
    seen = set(pairs)
    for left, right in pairs:
        for letter in range(1 << len(NAMES)):
            (a, a_accepts), (b, b_accepts) = ours.step(left, letter), theirs.step(right, letter)
            if a_accepts != b_accepts:
                return False
            if (a, b) not in seen:
                seen.add((a, b))
                pairs.append((a, b))
    return True


def output(command: list[str | Path], text: str = "", codes: tuple[int, ...] = (0,)) -> str:
    run = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    if run.returncode not in codes:
        raise SystemExit(f"{command} ended with {run.returncode}: {run.stderr}")
    return run.stdout


def main() -> int:
    found = shutil.which("ltlfsynt")
    if found is None:
        print("Spot is not on the PATH")
        return 1
    shaut, spot = Path(sys.argv[1]).resolve(), Path(found).parent
    count, seed = (int(word) for word in (sys.argv[2:] + ["200", "1"][len(sys.argv) - 2 :]))
    chooser = random.Random(seed)
    formulas = [random_formula(chooser, 2 + number % 12) for number in range(count)]
    lines, faults = "\n".join(formulas), []

    ours = [output([shaut, "ltlf", "dfa", formula, "--hoa", "-"]).split("\n", 2)[2] for formula in formulas]
    theirs = output([spot / "ltlf2dfa", "-F", "-"], lines).split("--END--")[:-1]
    for formula, *texts in zip(formulas, ours, theirs, strict=True):
        faults += [] if equivalent(*map(Automaton, texts)) else [f"the automata differ: {formula}"]
    if output([spot / "autfilt", "--trust-hoa=no", "--is-deterministic", "--count"], "".join(ours)) != f"{count}\n":
        faults.append("Spot does not read all our automata as deterministic")

    signals, realizable = [f"--inputs={','.join(INPUTS)}", f"--outputs={','.join(OUTPUTS)}"], 0
    for semantics in ("--semantics=Moore", "--semantics=Mealy"):
        verdicts = output([spot / "ltlfsynt", "--realizability", semantics, *signals, "-F", "-"], lines, (0, 1))
        for formula, verdict in zip(formulas, verdicts.lower().split(), strict=True):
            answer = output([shaut, "ltlf", "realize", formula, semantics, *signals, "--certify"]).split()[0]
            faults += [] if answer == verdict else [f"{answer}, but Spot says {verdict} with {semantics}: {formula}"]
            realizable += answer == "realizable"
    print(*faults, f"Spot: {count} formulas, {realizable} of {2 * count} games won, {len(faults)} faults", sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
