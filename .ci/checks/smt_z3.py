"""Run seeded random scripts through `shaut smt` and z3, and compare the answers.

Usage: smt_z3.py PATH_TO_SHAUT [SCRIPTS [SEED]]
"""

import random
import subprocess
import sys

INTEGERS = ["x", "y", "z", "u"]
BOOLEANS = ["p", "q", "r"]
METHODS = ["auto", "automata", "search"]


def numeral(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


class Generator:
    """Quantifiers and `let` reuse the declared names, so that they shadow each other."""

    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.scale = self.rng.choice([4, 4, 9, 40])

    def term(self, depth: int) -> str:
        rng = self.rng
        kind = rng.randrange(12) if depth > 0 else rng.randrange(3)
        if kind < 2:
            return rng.choice(INTEGERS)
        if kind == 2:
            return numeral(rng.randint(-3 * self.scale, 3 * self.scale))
        inner = self.term(depth - 1)
        factor = numeral(rng.choice([-1, 1, 1]) * rng.randint(2, self.scale))
        if kind < 7:
            return f"({rng.choice('+-')} {inner} {self.term(depth - 1)})"
        if kind < 9:
            return f"(* {factor} {inner})"
        if kind < 11:
            return f"({rng.choice(['div', 'mod'])} {inner} {factor})"
        return rng.choice([f"(abs {inner})", f"(ite {self.formula(0)} {inner} {self.term(0)})"])

    def formula(self, depth: int) -> str:
        rng = self.rng
        kind = rng.randrange(12) if depth > 0 else rng.randrange(-1, 2)
        if kind < 0:
            return rng.choice(BOOLEANS)
        if kind < 2:
            relation = rng.choice(["<", "<=", ">", ">=", "=", "=", "distinct"])
            return f"({relation} {' '.join(self.term(2) for _ in range(rng.choice([2, 2, 2, 3])))})"
        inner = self.formula(depth - 1)
        if kind < 7:
            return f"({rng.choice(['and', 'and', 'or', 'or', '=>', 'xor', '='])} {inner} {self.formula(depth - 1)})"
        if kind == 7:
            return f"(not {inner})"
        if kind == 8:
            return f"(let (({rng.choice(INTEGERS)} {self.term(1)})) {inner})"
        names = rng.sample([*INTEGERS, "p"], rng.randint(1, 2))
        binders = " ".join(f"({name} {'Int' if name in INTEGERS else 'Bool'})" for name in names)
        return f"({rng.choice(['exists', 'forall'])} ({binders}) {inner})"

    def script(self) -> str:
        lines = ["(push 1)", *(f"(declare-const {name} Int)" for name in INTEGERS)]
        lines += [f"(declare-const {name} Bool)" for name in BOOLEANS]
        lines += [f"(assert {self.formula(self.rng.randint(0, 3))})" for _ in range(self.rng.randint(1, 5))]
        return "\n".join([*lines, "(check-sat)", "(pop 1)"])


def answers(command: list[str], scripts: list[str]) -> list[str]:
    text = "\n".join(["(set-option :timeout 100)", *scripts])
    lines = subprocess.run(command, input=text, capture_output=True, text=True, check=False).stdout.splitlines()
    # z3 can report its time-out in `push` or `assert` as an error, and still answers `check-sat`.
    lines = [line for line in lines if not (command[0] == "z3" and line.startswith("(error"))]
    if len(lines) != len(scripts) or set(lines) - {"sat", "unsat", "unknown"}:
        sys.exit(f"{command}: {len(lines)} answers to {len(scripts)} scripts: {set(lines)}")
    return lines


def main() -> int:
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 250
    first = int(sys.argv[3]) if len(sys.argv) > 3 else 0
    scripts = [Generator(seed).script() for seed in range(first, first + count)]
    expected = answers(["z3", "-in"], scripts)
    faults = 0
    for method in METHODS:
        ours = answers([sys.argv[1], "smt", "--check-models", "--method", method], scripts)
        compared = [trio for trio in zip(scripts, ours, expected, strict=True) if "unknown" not in trio[1:]]
        for script, answer, peer in compared:
            if answer != peer:
                faults += 1
                print(f"{method} says {answer}, z3 says {peer}:\n{script}")
        print(f"{method}: {len(compared)} of {count} compared, {ours.count('unsat')} unsat, {ours.count('unknown')} unknown")
        faults += len(compared) < count // 2
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
