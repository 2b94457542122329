"""Time the Python package beside interegular, greenery, automata-lib and LTLf2DFA, each on its own job.

    python3 benches/peers/bindings.py CORPUS

Both sides run in this process, start from the same text or table, and keep nothing between cases. LTLf2DFA needs
`mona` on the PATH. Prints Markdown, and exits 1 if answers differ.
"""

import csv
import random
import re
import signal
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any

import shared_automata as sa

CAP_S = 2.0
SLOW_S = 0.010
REPEATS = 3
PATTERNS = 150
INTERSECTIONS = 50
FORMULAS = 20
WITH_DIGIT = ".*[0-9].*"


@dataclass(frozen=True)
class Case:
    name: str
    ours: Callable[[sa.Manager], Any]
    theirs: Callable[[], Any]
    agree: Callable[[Any, Any], bool]


class Overrun(BaseException):
    """Not an `Exception`, which a peer might catch."""


def overrun(*_: object) -> None:
    raise Overrun


def timed(work: Callable[[], Any]) -> tuple[float, Any] | None:
    """The least wall time of a few runs, and the answer. None at the cap."""
    times: list[float] = []
    try:
        while len(times) < REPEATS and sum(times) < 0.2:
            signal.setitimer(signal.ITIMER_REAL, CAP_S)
            started, answer = time.perf_counter(), work()
            times.append(time.perf_counter() - started)
    except (Overrun, RecursionError, sa.LimitError):
        return None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return min(times), answer


def patterns(corpus: Path, parse: Callable[[str], object]) -> Iterator[str]:
    """Real patterns in a seeded order, without anchors or look-arounds, that both sides read."""
    files = (corpus / "regex" / name for name in ("regexlib.txt", "json-schema.txt"))
    lines = [line for file in files for line in file.read_text(errors="replace").splitlines()]
    random.Random(17).shuffle(lines)
    for text in (line.removeprefix("^").removesuffix("$") for line in lines):
        if text and not re.search(r"\$|(?<!\[)\^|\(\?[^:]|\\[bB1-9]|\[\[|\[:", text):
            try:
                re.compile(text)
                parse(text)
            except Exception:  # noqa: BLE001, S112 - the peers refuse patterns with several unrelated types.
                continue
            yield text


def accepts_alike(regex: sa.Regex, accepts: Callable[[str], bool]) -> bool:
    member = regex.example()
    probes = ["", "0", "a"] + ([] if member is None else [member, member[1:], member + "0"])
    return all((text in regex) == accepts(text) for text in probes)


def interegular_cases(corpus: Path) -> Iterator[Case]:
    """Its classes are ASCII, hence `(?a)`."""
    parse = import_module("interegular").parse_pattern

    def case(text: str) -> Case:
        return Case(
            text,
            lambda manager: sa.Regex(f"(?a){text}", manager=manager),
            lambda: parse(text).to_fsm(),
            lambda ours, theirs: accepts_alike(ours, theirs.accepts),
        )

    return map(case, islice(patterns(corpus, parse), PATTERNS))


def greenery_cases(corpus: Path) -> Iterator[Case]:
    """Its classes are ASCII, and its dot matches a line break."""
    parse = import_module("greenery").parse

    def case(text: str) -> Case:
        def intersect(manager: sa.Manager) -> str:
            first, second = (sa.Regex(f"(?as){it}", manager=manager) for it in (text, WITH_DIGIT))
            return (first & second).to_pattern()

        def agree(ours: str, theirs: str) -> bool:
            return sa.Regex(ours) == (sa.Regex.of([]) if theirs == "[]" else sa.Regex(f"(?as){theirs}"))

        return Case(text, intersect, lambda: str(parse(text) & parse(WITH_DIGIT)), agree)

    return map(case, islice(patterns(corpus, parse), INTERSECTIONS))


def automata_lib_cases(corpus: Path) -> Iterator[Case]:
    nfa, dfa = import_module("automata.fa.nfa").NFA, import_module("automata.fa.dfa").DFA

    def case(path: Path) -> Case:
        read = sa.Nfa.read(path)
        moves = [*read.transitions(), *((-1, None, state) for state in read.initial)]
        accepting, table = set(read.accepting), dict[int, dict[str, set[int]]]()
        for source, symbol, target in moves:
            table.setdefault(source, {}).setdefault(symbol or "", set()).add(target)
        parts = {"states": set(range(-1, read.state_count())), "input_symbols": set(read.symbols), "transitions": table}
        return Case(
            path.name,
            lambda manager: sa.Nfa(moves, [-1], accepting, manager=manager).minimize(),
            lambda: dfa.from_nfa(nfa(**parts, initial_state=-1, final_states=accepting)),
            lambda ours, theirs: ours.state_count() == len(theirs.to_partial().states),
        )

    with (corpus / "nfa/expected.tsv").open(newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return (case(corpus / "nfa" / row["path"]) for row in rows if row["path"].startswith("armc/"))


def ltlf2dfa_cases(corpus: Path) -> Iterator[Case]:
    """Both give DOT. Its DFA also judges the empty trace and may have a sink, so it is within two states of ours."""
    parse = import_module("ltlf2dfa.parser.ltlf").LTLfParser()

    def case(text: str) -> Case:
        def agree(_: str, theirs: str) -> bool:
            states = len(set(re.findall(r"(\d+) -> ", theirs)))
            return abs(states - sa.Ltlf(text, dialect="ltlf2dfa").state_count()) <= 2

        def translate(manager: sa.Manager) -> str:
            return sa.Ltlf(text, dialect="ltlf2dfa", manager=manager).to_dot()

        return Case(text, translate, lambda: parse(text).to_dfa(), agree)

    for size in range(1, 5):
        yield case(" & ".join(f"G(a{at} -> F b{at})" for at in range(size)))
        yield case(" & ".join(["G a", *(f"F b{at}" for at in range(size))]))
        yield case("".join(f"a{at} U (" for at in range(size)) + "b" + ")" * size)
    for text in sorted((path.read_text() for path in (corpus / "ltlf").rglob("*.ltlf")), key=lambda it: (len(it), it))[
        :FORMULAS
    ]:
        yield case(re.sub(r"X(\[!\])?", lambda found: "X" if found[1] else "WX", text.strip()))


JOBS = [
    ("interegular", "a pattern to a DFA", interegular_cases),
    ("greenery", "two patterns to one for their intersection", greenery_cases),
    ("automata-lib", "an NFA to its minimal DFA", automata_lib_cases),
    ("ltlf2dfa", "a formula to its DFA as DOT", ltlf2dfa_cases),
]


def measure(cases: Iterator[Case], faults: list[str]) -> list[str]:
    finished, slow, quick = [0, 0, 0], list[float](), list[float]()
    for case in cases:
        ours, theirs = timed(lambda it=case: it.ours(sa.Manager())), timed(case.theirs)  # type: ignore[misc]
        finished = [count + bool(it) for count, it in zip(finished, (case, ours, theirs), strict=True)]
        if ours and theirs:
            faults += [] if case.agree(ours[1], theirs[1]) else [case.name]
            (slow if max(ours[0], theirs[0]) > SLOW_S else quick).append(theirs[0] / ours[0])
    means = [statistics.geometric_mean(slow), min(slow), *([statistics.geometric_mean(quick)] if quick else [])]
    return [*map(str, finished), str(len(slow)), *(f"{it:,.1f}" for it in means), ""][:7]


def main() -> int:
    signal.signal(signal.SIGALRM, overrun)
    faults: list[str] = []
    print("| peer | job | cases | we finish | it finishes | both, over 10 ms | geometric mean | least | under 10 ms |")
    print("| --- | --- |" + " --: |" * 7)
    for peer, job, cases in JOBS:
        print(
            f"| {peer} {version(peer)} | {job} | {' | '.join(measure(cases(Path(sys.argv[1])), faults))} |", flush=True
        )
    for fault in faults:
        print(f"answers differ: {fault}", file=sys.stderr)
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
