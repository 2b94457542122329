"""Compare `shaut smt` with z3 and cvc5 on seeded scripts that divide by zero and multiply by choices of constants.

Usage: smt_extensions.py PATH_TO_SHAUT [SEEDS]

Every other script also has z3's own functions, which cvc5 does not read. cvc5 is left out if it is not installed.
"""

import importlib
import importlib.util
import random
import subprocess
import sys

PREAMBLE = "(declare-const x Int)(declare-const y (Same Int))(declare-const p Bool)(declare-const q Bool)"
SORTS = "(define-sort Same (T) T)"


class Generator:
    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.for_z3 = seed % 2 == 1

    def constant(self) -> str:
        return self.rng.choice(["0", "0", "1", "2", "3", "(- 2)"])

    def choice(self) -> str:
        branching = f"(ite {self.rng.choice('pq')} {self.constant()} {self.constant()})"
        return self.rng.choice([self.constant(), branching, f"(+ {branching} (ite (< x y) 1 0))"])

    def term(self, depth: int) -> str:
        if depth == 0:
            return self.rng.choice(["x", "y", self.constant()])
        operator = self.rng.choice(["+", "*", "div", "mod", "rem" if self.for_z3 else "div"])
        return f"({operator} {self.term(depth - 1)} {self.term(0) if operator == '+' else self.choice()})"

    def atom(self) -> str:
        sides = (self.term(self.rng.randint(0, 2)) for _ in range(2))
        return f"({self.rng.choice(['=', '=', '<', 'distinct'])} {' '.join(sides)})"

    def formula(self) -> str:
        heads = ["and", "or", "xor"]
        heads += ["implies", "iff", "(_ at-most 1)", "(_ at-least 2)", "(_ pbeq 2 2 1)"] if self.for_z3 else []
        return f"({self.rng.choice(heads)} {self.atom()} {self.atom()})"

    def script(self) -> str:
        assertions = "".join(f"(assert {self.formula()})" for _ in range(3))
        return f"{SORTS}{PREAMBLE}(assert (<= 0 x 1))(assert (<= 0 y 1)){assertions}(check-sat)"


def verdicts(command: list[str], scripts: list[str]) -> list[str]:
    text = "(reset)".join(scripts)
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False).stdout.splitlines()


def by_cvc5(script: str) -> str:
    cvc5 = importlib.import_module("cvc5")
    solver = cvc5.Solver()
    solver.setOption("tlimit-per", "1000")
    parser, output = cvc5.InputParser(solver), ""
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, f"(set-logic ALL){script}", "script")
    while not (command := parser.nextCommand()).isNull():
        output += command.invoke(solver, parser.getSymbolManager())
    return output.split()[0]


def main() -> int:
    scripts = [Generator(seed).script() for seed in range(int(sys.argv[2]) if len(sys.argv) > 2 else 120)]
    ours = verdicts([sys.argv[1], "smt", "--check-models"], scripts)
    pairs = list(zip(scripts, ours, verdicts(["z3", "-in", "-t:1000"], scripts), strict=True))
    if importlib.util.find_spec("cvc5") is not None:
        pairs += [(script, verdict, by_cvc5(script)) for script, verdict in zip(scripts[::2], ours[::2], strict=True)]
    checked = [pair for pair in pairs if pair[2] != "unknown"]
    wrong = [pair for pair in checked if pair[1] != pair[2]]
    for script, verdict, expected in wrong:
        print(f"{verdict}, but the peer says {expected}: {script}")
    print(f"{len(checked)} verdicts checked, {ours.count('unsat')} of {len(ours)} scripts unsat, {len(wrong)} wrong")
    return int(bool(wrong) or len(checked) < len(scripts) // 2)


if __name__ == "__main__":
    sys.exit(main())
