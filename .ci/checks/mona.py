"""Compare `shaut mona` with the real `mona` on random programs.

    python3 .ci/checks/mona.py PATH_TO_SHAUT [PROGRAMS [SEED]]

MONA runs with -o0, since its reductions change answers that involve don't-care.
Two faults of MONA 1.4-18 are avoided. It ignores the body of a `let0`. And the restriction of a parameter
spreads to every other use of the argument's variable in the body.
"""

import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

Scope = list[tuple[str, int]]
"""Variables with their orders: 0 for Booleans, 1 for positions and 2 for sets."""


class Generator:
    """Writes programs that use every construct of the string modes."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.names = 0
        self.predicates: list[tuple[str, list[int], list[str]]] = []
        self.prefixes = self.chance(0.15)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def fresh(self) -> str:
        self.names += 1
        return f"v{self.names}"

    def variable(self, scope: Scope, order: int, otherwise: str) -> str:
        names = [name for name, its_order in scope if its_order == order]
        return self.random.choice(names + names[-1:]) if names and self.chance(0.85) else otherwise

    def term(self, scope: Scope, order: int, depth: int) -> str:
        return [self.formula, self.position, self.set][order](scope, depth)

    def position(self, scope: Scope, depth: int) -> str:
        if depth <= 0 or self.chance(0.6):
            return self.variable(scope, 1, str(self.random.randrange(4)))
        step = f"{self.random.choice('+-')} {self.random.randrange(3)}"
        match self.random.randrange(5):
            case 0:
                return f"({self.random.choice(['min', 'max'])} {self.set(scope, depth - 1)})"
            case 1:
                return f"({self.position(scope, depth - 1)} {step} % {self.position(scope, 0)})"
            case _:
                return f"({self.variable(scope, 1, '(min {2})')} {step})"

    def set(self, scope: Scope, depth: int) -> str:
        if depth <= 0 or self.chance(0.6):
            return self.variable(scope, 2, self.random.choice(["empty", "{1}", "pconst(5)"]))
        match self.random.randrange(5):
            case 0:
                separator = self.random.choice([",", ",...,"])
                return f"{{{self.position(scope, depth - 1)}{separator}{self.position(scope, depth - 1)}}}"
            case 1:
                return f"({self.set(scope, depth - 1)} {self.random.choice('+-')} {self.random.randrange(1, 3)})"
            case _:
                operator = self.random.choice(["union", "inter", "\\"])
                return f"({self.set(scope, depth - 1)} {operator} {self.set(scope, depth - 1)})"

    def atom(self, scope: Scope) -> str:
        match self.random.randrange(8):
            case 0:
                return self.variable(scope, 0, self.random.choice(["true", "false"]))
            case 1:
                return f"{self.set(scope, 1)} {self.random.choice(['=', '~=', 'sub'])} {self.set(scope, 1)}"
            case 2 if self.chance(0.3):
                return f"empty({self.set(scope, 2)})"
            case 2 | 3 | 4:
                return f"{self.position(scope, 1)} {self.random.choice(['in', 'notin'])} {self.set(scope, 2)}"
            case _:
                relation = self.random.choice(["=", "=", "~=", "<", "<=", ">", ">="])
                return f"{self.position(scope, 2)} {relation} {self.position(scope, 1)}"

    def declare(self, scope: Scope, order: int, restrictable: bool = True) -> tuple[str, Scope]:
        name = self.fresh()
        scope = [*scope, (name, order)]
        restricted = restrictable and self.chance(0.2)
        return (f"{name} where {self.atom(scope)}" if restricted else name), scope

    def formula(self, scope: Scope, depth: int) -> str:
        if depth <= 0:
            return f"({self.atom(scope)})"
        match self.random.randrange(14):
            case 0:
                return f"~{self.formula(scope, depth - 1)}"
            case 1 if self.chance(0.5):
                return f"restrict({self.formula(scope, depth - 1)})"
            case 1 | 2 if self.prefixes:
                return f"prefix({self.formula(scope, depth - 1)})"
            case 2:
                order, name = self.random.choice([1, 2]), self.fresh()
                body = self.formula([*scope, (name, order)], depth - 1)
                return f"(let{order} {name} = {self.term(scope, order, 1)} in {body})"
            case 3 | 4 | 5 if self.predicates:
                name, orders, hidden = self.random.choice(self.predicates)
                scope = [variable for variable in scope if variable[0] not in hidden]
                return f"{name}({', '.join(self.term(scope, order, min(order, 1)) for order in orders)})"
            case 5 | 6 | 7 | 8:
                order, heads = self.random.choice([0, 1, 1, 1, 2]), []
                for _ in range(self.random.choice([1, 1, 2])):
                    head, scope = self.declare(scope, order)
                    heads.append(head)
                return (
                    f"({self.random.choice(['ex', 'all'])}{order} {', '.join(heads)}: {self.formula(scope, depth - 1)})"
                )
            case _:
                connective = self.random.choice(["&", "&", "|", "|", "=>", "<=>"])
                return f"({self.formula(scope, depth - 1)} {connective} {self.formula(scope, depth - 1)})"

    def program(self, header: str, scope: Scope) -> str:
        lines = [header]
        for order in self.random.choices([0, 1, 2, 2], k=self.random.randrange(4)):
            head, scope = self.declare(scope, order)
            lines.append(f"var{order} {head};")
        if header == "ws1s;" and self.chance(0.2):
            lines.append(self.random.choice(["defaultwhere1(p) = p > 0;", "defaultwhere2(P) = 1 notin P;"]))
        if header == "ws1s;" and scope and scope[0][1] and self.chance(0.3):
            lines.append(f"{['lastpos', 'allpos'][scope[0][1] - 1]} {scope[0][0]};")
        for _ in range(self.random.randrange(3)):
            name, inner, heads = self.fresh(), scope, []
            orders = self.random.choices([0, 1, 1, 2], k=self.random.randrange(1, 4))
            for order in orders:
                head, inner = self.declare(inner, order, restrictable=order > 0 and len(orders) == 1)
                heads.append(f"var{order} {head}")
            if "where" in "".join(heads) or any("where" in line for line in lines) or header != "ws1s;":
                inner = inner[len(scope) :]
            lines.append(
                f"{self.random.choice(['pred', 'macro'])} {name}({', '.join(heads)}) = {self.formula(inner, 2)};"
            )
            self.predicates.append((name, orders, [name for name, _ in scope] if "where" in heads[0] else []))
        if self.chance(0.1):
            lines.append(f"assert {self.formula(scope, 1)};")
        return "\n".join([*lines, self.formula(scope, self.random.randrange(2, 5)) + ";\n"])


@dataclass
class Automaton:
    variables: list[str]
    orders: list[int]
    initial: int
    statuses: list[int]
    roots: list[int]
    nodes: list[list[int]]

    @staticmethod
    def parse(text: str) -> "Automaton":
        head, nodes = text.split("bdd:\n")
        fields = {key: value.split() for key, _, value in (line.partition(":") for line in head.splitlines())}
        orders, initial, statuses, roots = (
            [*map(int, fields[key])] for key in ("orders", "initial", "final", "behaviour")
        )
        rows = [[*map(int, line.split())] for line in nodes.splitlines()[:-1]]
        return Automaton(fields["variables"], orders, initial[0], statuses, roots, rows)

    def branch(self, node: int, track: int, bit: int) -> int:
        return self.nodes[node][1 + bit] if self.nodes[node][0] == track else node

    def statuses_of(self, letters: list[str]) -> set[int]:
        """The statuses of all words that match `letters`, where X is any bit."""
        states = {self.initial}
        for letter in letters:
            nodes = {self.roots[state] for state in states}
            for track, symbol in enumerate(letter):
                nodes = {self.branch(node, track, bit) for node in nodes for bit in (0, 1) if symbol in (str(bit), "X")}
            states = {self.nodes[node][1] for node in nodes}
        return {self.statuses[state] for state in states}

    def agrees_on_non_empty_words(self, other: "Automaton") -> bool:
        pending = [(self.roots[self.initial], other.roots[other.initial])]
        seen = set(pending)
        while pending:
            a, b = pending.pop()
            if tracks := {self.nodes[a][0], other.nodes[b][0]} - {-1}:
                successors = [
                    (
                        self.branch(a, min(tracks), bit),
                        other.branch(b, min(tracks), bit),
                    )
                    for bit in (0, 1)
                ]
            elif self.statuses[self.nodes[a][1]] == other.statuses[other.nodes[b][1]]:
                successors = [(self.roots[self.nodes[a][1]], other.roots[other.nodes[b][1]])]
            else:
                return False
            pending += set(successors) - seen
            seen.update(successors)
        return self.variables == other.variables and self.orders == other.orders


def examples(output: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """Each printed example, with the status that it claims."""
    for found in re.finditer(r"A (counter-|satisfying )example of least length \((\d+)\) is:\n", output):
        rows = ["".join(row.split()[1:]) for row in output[found.end() :].splitlines()[:width]]
        yield (
            (-1 if found[1] == "counter-" else 1),
            ["".join(row[at] for row in rows) for at in range(int(found[2]) + 1)],
        )


def outline(output: str) -> list[str]:
    """The output without the values of the examples, which need not be MONA's."""
    return [line.split()[0] if re.match(r"v\d", line) else line for line in output.splitlines()]


class Comparison:
    def __init__(self, shaut: Path, folder: Path) -> None:
        self.ours, self.theirs, self.folder = (
            [str(shaut), "mona"],
            ["mona", "-o0"],
            folder,
        )

    def run(self, command: list[str], program: str, *flags: str) -> str:
        (self.folder / "input.mona").write_text(program)
        arguments = [*command, *flags, "input.mona"]
        return subprocess.run(
            arguments,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=5,
            check=True,
        ).stdout

    def fault(self, program: str, flags: list[str], thorough: bool) -> str | None:
        reference_text = self.run(self.theirs, program, "-xw", *flags)
        our_text = self.run(self.ours, program, "-xw", *flags)
        reference, automaton = (
            Automaton.parse(reference_text),
            Automaton.parse(our_text),
        )
        if not automaton.agrees_on_non_empty_words(reference):
            return "the automata differ"
        if abs(len(automaton.statuses) - len(reference.statuses)) > 1:
            return "the automaton is not minimal"
        expected = outline(self.run(self.theirs, program, "-q", *flags))
        for output in [
            self.run(self.ours, program, "-q", *flags),
            self.run(self.ours, program, *flags),
        ]:
            if outline(output.split("ANALYSIS\n")[-1].split("\nTotal time")[0]) != expected:
                return "the verdicts or the lengths differ"
            if any(reference.statuses_of(word) != {status} for status, word in examples(output, len(reference.orders))):
                return "an example is wrong"
        if not thorough:
            return None
        two_valued = (
            Automaton.parse(self.run(tool, program, "-u", "-xw", *flags)) for tool in (self.ours, self.theirs)
        )
        if not Automaton.agrees_on_non_empty_words(*two_valued):
            return "the two-valued automata differ"
        declarations = "".join(f"var{order} {name};" for name, order in zip(reference.variables, reference.orders))
        mapping = "".join(f", {name} -> {name}" for name in reference.variables)
        importer = f'{declarations} import("other.dfa"{mapping});'
        for tool, text in [(self.ours, reference_text), (self.theirs, our_text)] if mapping else []:
            (self.folder / "other.dfa").write_text(text)
            if not Automaton.parse(self.run(tool, importer, "-xw")).agrees_on_non_empty_words(reference):
                return f"{tool[0]} reads the other's file differently"
        return None


def main() -> int:
    count, first_seed = ([int(word) for word in sys.argv[2:]] + [500, 0][len(sys.argv) - 2 :])[:2]
    modes: list[tuple[str, Scope, list[str]]] = [("ws1s;", [], [])] * 3
    modes += [("m2l-str;", [("$", 2)], [])] * 2 + [("m2l-str;", [("$", 1)], ["-m"])]
    faults = skipped = 0
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(Path(sys.argv[1]).resolve(), Path(folder))
        for seed in range(first_seed, first_seed + count):
            header, scope, flags = modes[seed % len(modes)]
            program = Generator(seed).program(header, scope)
            try:
                fault = comparison.fault(program, flags, thorough=seed % 5 == 0)
            except (subprocess.CalledProcessError, subprocess.TimeoutExpired) as error:
                fault = None if error.cmd[0] == "mona" and "import" not in str(error.stdout) else str(error)
                skipped += fault is None
            if fault:
                faults += 1
                print(f"seed {seed} {' '.join(flags)}: {fault}\n{program}")
    print(f"mona: {count} programs, {faults} faults, {skipped} that MONA could not finish")
    return int(faults > 0 or skipped > count // 20)


if __name__ == "__main__":
    sys.exit(main())
