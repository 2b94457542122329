"""Run seeded random scripts through `shaut smt` and z3, and compare the answers.

Usage: smt_z3.py PATH_TO_SHAUT [SEEDS [FIRST_SEED]]

Each seed gives a session with `push` and `pop`, whose verdicts are compared. Every fourth also gives a formula that z3
decides on each point of a small window, which checks `check-sat-assuming`, `count-models` and `maximize`.
"""

import random
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass

INTEGERS = ["x", "y", "z", "u"]
BOOLEANS = ["p", "q", "r"]
METHODS = ["auto", "automata", "search"]
EDGES = [2**8, 2**31, 2**32, 2**63, 2**64, 10**30, 299993]
DECLARATIONS = [*(f"(declare-const {n} Int)" for n in INTEGERS), *(f"(declare-const {n} Bool)" for n in BOOLEANS)]


def numeral(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


class Generator:
    """Quantifiers, `let` and parameters reuse the declared names, so that they shadow each other."""

    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.scale = self.rng.choice([3, 4, 9, 40])
        self.edge = self.rng.choice([0] * 14 + EDGES)
        self.divides = self.rng.random() < 0.7
        self.calls = False

    def constant(self) -> int:
        far = self.edge * self.rng.choice([0, 0, 1, -1])
        return far + self.rng.randint(-3 * self.scale, 3 * self.scale)

    def factor(self) -> str:
        size = self.edge if self.edge and self.rng.random() < 0.25 else self.rng.randint(2, self.scale)
        return numeral(self.rng.choice([-1, 1, 1]) * size)

    def term(self, depth: int) -> str:
        rng = self.rng
        kind = rng.randrange(13) if depth > 0 else rng.randrange(3)
        if kind < 2:
            return rng.choice(INTEGERS)
        if kind == 2:
            return numeral(self.constant())
        inner = self.term(depth - 1)
        if kind < 7:
            return f"({rng.choice('+-')} {inner} {self.term(depth - 1)})"
        if kind < 9 or (kind < 11 and not self.divides):
            return f"(* {self.factor()} {inner})"
        if kind < 11:
            return f"({rng.choice(['div', 'mod'])} {inner} {self.factor()})"
        if kind == 11:
            return f"(f {inner} {self.term(0)})" if self.calls else f"(abs {inner})"
        condition = self.quantified(self.atom(1)) if rng.random() < 0.2 else self.atom(1)
        return f"(ite {condition} {inner} {self.term(0)})"

    def atom(self, depth: int = 2) -> str:
        if self.rng.random() < 0.15:
            return self.rng.choice(BOOLEANS)
        relation = self.rng.choice(["<", "<=", ">", ">=", "=", "=", "distinct"])
        return f"({relation} {' '.join(self.term(depth) for _ in range(self.rng.choice([2, 2, 2, 2, 3])))})"

    def quantified(self, body: str) -> str:
        rng = self.rng
        names = rng.sample([*INTEGERS, "z", "u", "p"], rng.randint(1, 2))
        binders = " ".join(f"({name} {'Int' if name in INTEGERS else 'Bool'})" for name in dict.fromkeys(names))
        bounds = [f"(<= {numeral(self.constant())} {names[0]})", f"(< {names[0]} {self.term(1)})"]
        guard = f"(and true {' '.join(rng.sample(bounds, rng.randint(0, 2) if names[0] != 'p' else 0))})"
        if rng.random() < 0.5:
            return f"(exists ({binders}) (and {guard} {body}))"
        return f"(forall ({binders}) (=> {guard} {body}))"

    def formula(self, depth: int) -> str:
        rng = self.rng
        kind = rng.randrange(13) if depth > 0 else 0
        if kind < 1:
            return self.atom(rng.choice([1, 2, 2, 3]))
        inner = self.formula(depth - 1)
        if kind < 6:
            return f"({rng.choice(['and', 'and', 'or', 'or', '=>', 'xor', '='])} {inner} {self.formula(depth - 1)})"
        if kind == 6:
            return rng.choice([f"(not {inner})", f"(ite {self.atom()} {inner} {self.atom()})"])
        if kind == 7:
            first, second = rng.sample(INTEGERS, 2)
            return f"(let (({first} {self.term(1)}) ({second} {self.term(1)}) (q {self.atom(1)})) {inner})"
        if kind == 8:
            return self.quantified(f"({rng.choice(['and', 'or'])} {inner} {self.atom()} {self.atom()})")
        return self.quantified(inner)

    def preamble(self) -> list[str]:
        definition = f"(define-fun f ((y Int) (z Int)) Int {self.term(2)})"
        self.calls = True
        return [*DECLARATIONS, definition]


@dataclass
class Trial:
    """A script, and the lines that it should print. z3 did not decide those that are `unknown`."""

    script: list[str]
    expected: list[str]


def z3(problems: list[list[str]]) -> list[str]:
    """z3 is weaker on quantifiers after a `push`, so each problem starts afresh. Its limit counts work, not time."""
    text = "".join(f"(reset)(set-option :rlimit 100000)(set-logic LIA){''.join(it)}(check-sat)\n" for it in problems)
    output = subprocess.run(["z3", "-in", "-T:20"], input=text, capture_output=True, text=True, check=False).stdout
    verdicts = [line for line in output.splitlines() if line in ("sat", "unsat", "unknown")]
    faults = [line for line in output.splitlines() if line.startswith("(error") and "limit" not in line]
    if any("cancel" not in line for line in faults):
        sys.exit(f"z3 refuses a script: {faults[0]}")
    return verdicts if len(verdicts) == len(problems) and not faults else ["unknown"] * len(problems)


def session(generator: Generator) -> Trial:
    rng, script = generator.rng, generator.preamble()
    levels, problems = [script.copy()], []
    for _ in range(3):
        if len(levels) > 1 and rng.random() < 0.5:
            levels.pop()
            script.append("(pop 1)")
        levels.append([f"(assert {generator.formula(rng.randint(0, 4))})" for _ in range(rng.randint(1, 3))])
        script += ["(push 1)", *levels[-1], "(check-sat)"]
        problems.append([line for level in levels for line in level])
    return Trial(script, z3(problems))


def window(generator: Generator) -> Trial:
    rng, script = generator.rng, generator.preamble()
    left, bottom, weight = generator.constant(), generator.constant(), rng.randint(-5, 5)
    points = [(left + i, bottom + j) for i in range(4) for j in range(3)]
    places = [f"(and (= x {numeral(x)}) (= y {numeral(y)}))" for x, y in points]
    fixed = f"(and (= z {numeral(generator.constant())}) (= u {numeral(generator.constant())}) p (not q) r)"
    script += [f"(assert {generator.formula(rng.randint(1, 3))})", f"(assert {fixed})"]
    expected = z3([[*script, f"(assert {place})"] for place in places])
    script += [f"(check-sat-assuming ({place}))" for place in places]
    if "unknown" in expected:
        return Trial(script, expected)
    values = [weight * x - y for (x, y), verdict in zip(points, expected, strict=True) if verdict == "sat"]
    script += [f"(assert (<= {numeral(left)} x {numeral(left + 3)}))"]
    script += [f"(assert (<= {numeral(bottom)} y {numeral(bottom + 2)}))", "(count-models (x y))"]
    if not values:
        return Trial(script, [*expected, "0"])
    objective = f"(- (* {numeral(weight)} x) y)"
    script += [f"(maximize {objective})", "(check-sat)", f"(eval {objective})"]
    return Trial(script, [*expected, str(len(values)), "sat", numeral(max(values))])


def is_undecided(line: str) -> bool:
    return line == "unknown" or any(cause in line for cause in ("limit", "there is no model", "gave up"))


def compare(shaut: str, method: str, trial: Trial, tally: Counter[str]) -> None:
    text = "\n".join(["(set-option :timeout 100)", *trial.script])
    command = [shaut, "smt", "--check-models", "--method", method]
    lines = subprocess.run(command, input=text, capture_output=True, text=True, check=False).stdout.splitlines()
    outcomes = ["wrong"] if len(lines) != len(trial.expected) else []
    for line, expected in zip(lines, trial.expected, strict=False):
        if is_undecided(line):
            outcomes.append("undecided")
        elif expected == "unknown" and line in ("sat", "unsat"):
            outcomes.append("unchecked")
        else:
            outcomes.append("right" if line == expected else "wrong")
    tally.update(outcomes)
    if "wrong" in outcomes:
        print(f"{method} says {lines}, z3 says {trial.expected}:\n{text}", flush=True)


def main() -> int:
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 40
    first = int(sys.argv[3]) if len(sys.argv) > 3 else 0
    tallies: dict[str, Counter[str]] = {method: Counter() for method in METHODS}
    for seed in range(first, first + count):
        for make in [session, window] if seed % 4 == 0 else [session]:
            trial = make(Generator(seed))
            for method, tally in tallies.items():
                compare(sys.argv[1], method, trial, tally)
    for method, tally in tallies.items():
        print(f"{method}: " + ", ".join(f"{number} {outcome}" for outcome, number in tally.most_common()))
    return int(any(tally["wrong"] > 0 or 2 * tally["right"] < tally.total() for tally in tallies.values()))


if __name__ == "__main__":
    sys.exit(main())
