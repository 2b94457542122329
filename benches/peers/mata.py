"""Time `shaut nfa minimize` and `includes` beside libmata, without parsing, and compare their answers.

    python3 benches/peers/mata.py target/release/shaut CORPUS

libmata gets its best route, each after trimming. Its minterms are computed with the parsing, so they are not
timed; shaut's are. Ratios are over the cases where both tools finish and either takes over 10 ms. Prints Markdown,
and exits 1 if answers differ. `pip install libmata==1.19.4` builds with g++ 12; the newest release does not.
"""

import argparse
import csv
import multiprocessing
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import version
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

mata = import_module("libmata.nfa.nfa")
SLOW_S = 0.010
REPEATS = 5
ENOUGH_S = 0.2
SHOWN = 3


@dataclass
class Timing:
    answer: str
    seconds: float
    route: str = ""


def read_timbuk(path: Path, symbols: dict[str, int]) -> Any:
    header, rules = path.read_text().split("Transitions")
    declared, final = header.split("States", 1)[1].split("Final States")
    states = {name: number for number, name in enumerate(declared.split())}
    nfa = mata.Nfa(len(states))
    nfa.make_final_states([states[name] for name in final.split()])
    for symbol, source, target in re.findall(r"(\w+)(?:\((\w*)\))?\s*->\s*(\w+)", rules):
        if source:
            nfa.add_transition(states[source], symbols.setdefault(symbol, len(symbols)), states[target])
        else:
            nfa.make_initial_state(states[target])
    return nfa


def read(paths: list[Path]) -> list[Any]:
    if paths[0].suffix == ".timbuk":
        symbols: dict[str, int] = {}
        return [read_timbuk(path, symbols) for path in paths]
    alphabet = import_module("libmata.alphabets").OnTheFlyAlphabet()
    return list(import_module("libmata.parser").from_mata([str(path) for path in paths], alphabet))


def subset(nfa: Any) -> str:
    dfa = nfa if nfa.is_deterministic() else mata.determinize(nfa)
    return f"states: {mata.minimize(dfa, {'algorithm': 'hopcroft'}).num_of_states() if nfa.num_of_states() else 0}"


def brzozowski(nfa: Any) -> str:
    return f"states: {mata.minimize(nfa, {'algorithm': 'brzozowski'}).num_of_states() if nfa.num_of_states() else 0}"


def antichains(left: Any, right: Any) -> str:
    return "included" if mata.is_included(left, right) else "not included"


ROUTES: dict[str, dict[str, Callable[..., str]]] = {
    "minimize": {
        "subset": subset,
        "simulation": lambda nfa: subset(mata.reduce(nfa).trim()),
        "brzozowski": brzozowski,
    },
    "includes": {
        "antichains": antichains,
        "simulation": lambda left, right: antichains(mata.reduce(left), mata.reduce(right)),
    },
}


def best_of(measure: Callable[[], Timing]) -> Timing:
    runs = [measure()]
    while len(runs) < REPEATS and sum(run.seconds for run in runs) < ENOUGH_S:
        runs.append(measure())
    return min(runs, key=lambda run: run.seconds)


def time_route(route: Callable[..., str], automata: list[Any], parent: Connection) -> None:
    def once() -> Timing:
        copies = [nfa.deepcopy() for nfa in automata]
        start = time.perf_counter()
        answer = route(*(nfa.trim() for nfa in copies))
        return Timing(answer, time.perf_counter() - start)

    first = once()
    parent.send(None)
    parent.send(first if first.seconds > 5 * ENOUGH_S else min(first, best_of(once), key=lambda run: run.seconds))


def time_mata(command: str, paths: list[Path], cap: float) -> Timing | None:
    """Each route runs in a child process, which is stopped once it cannot be the best."""
    automata, best = read(paths), None
    for name, route in ROUTES[command].items():
        receiver, sender = multiprocessing.Pipe(duplex=False)
        child = multiprocessing.get_context("fork").Process(target=time_route, args=(route, automata, sender))
        child.start()
        sender.close()
        if receiver.poll(cap if best is None else 2 * best.seconds + 0.05):
            receiver.recv()
            timing: Timing = receiver.recv()
            if best is None or timing.seconds < best.seconds:
                best = Timing(timing.answer, timing.seconds, name)
        child.kill()
        child.join()
    return best


def time_shaut(shaut: Path, command: str, paths: list[Path], cap: float) -> Timing | None:
    def once() -> Timing:
        words = [str(shaut.resolve()), "nfa", command, *map(str, paths), "--stats", "--timeout", str(cap)]
        done = subprocess.run(words, capture_output=True, text=True, check=True)
        return Timing(done.stdout.splitlines()[0], float(done.stderr.split("solving:")[1].split()[0]))

    try:
        return best_of(once)
    except subprocess.CalledProcessError as failure:
        if failure.returncode != 3:
            raise
        return None


def cases(root: Path) -> Iterator[tuple[str, list[Path]]]:
    for command, table in (("minimize", "expected.tsv"), ("includes", "inclusion.tsv")):
        with (root / table).open(newline="") as rows:
            for row in csv.DictReader(rows, delimiter="\t"):
                yield command, [root / row[column] for column in ("path", "rhs_path") if column in row]


@dataclass
class Case:
    command: str
    name: str
    ours: Timing | None
    theirs: Timing | None

    def ratio(self) -> float | None:
        """How many times as long libmata takes, if both finish and either is slow."""
        if self.ours and self.theirs and max(self.ours.seconds, self.theirs.seconds) > SLOW_S:
            return self.theirs.seconds / self.ours.seconds
        return None

    def row(self) -> str:
        times = [f"{1000 * timing.seconds:.1f}" if timing else "time-out" for timing in (self.ours, self.theirs)]
        ratio, route = self.ratio(), self.theirs.route if self.theirs else ""
        return row(f"{self.command} `{self.name}`", *times, route, f"{ratio:.1f}" if ratio else "")


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def print_table(header: list[str], rows: list[str]) -> None:
    print(row(*header), row(*["---"] * len(header)), *rows, "", sep="\n")


def summary(command: str, measured: list[Case]) -> str:
    own = [case for case in measured if case.command == command]
    ratios = [ratio for case in own if (ratio := case.ratio())]
    finished = [sum(case.ours is not None for case in own), sum(case.theirs is not None for case in own)]
    figures = [f"{of(ratios):.1f}" if ratios else "" for of in (statistics.geometric_mean, min)]
    return row(f"`{command}`", len(own), *finished, len(ratios), *figures)


def report(measured: list[Case], cap: float, everything: bool) -> None:
    print(f"libmata {version('libmata')} on its best route, with {cap:g} s for each. Parsing is not timed.\n")
    header = ["command", "cases", "shaut finishes", "libmata finishes", "both, over 10 ms"]
    print_table([*header, "libmata / shaut, geometric mean", "least"], [summary(it, measured) for it in ROUTES])
    shown = sorted((case for case in measured if case.ratio()), key=lambda case: case.ratio() or 0)
    if not everything and len(shown) > 2 * SHOWN:
        print(f"The {SHOWN} worst and the {SHOWN} best ratios:\n")
        shown = shown[:SHOWN] + shown[-SHOWN:]
    shown += [case for case in measured if case.ours is None and (everything or case.theirs)]
    shown += [case for case in measured if everything and case.ours and case.theirs is None]
    print_table(["case", "shaut, ms", "libmata, ms", "its route", "ratio"], [case.row() for case in shown])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shaut", type=Path)
    parser.add_argument("corpus", type=Path, nargs="?", default=os.environ.get("SHAUT_CORPUS"))
    parser.add_argument("--only", default="", help="a regex that the command and path must match")
    parser.add_argument("--cap", type=float, default=1.5, help="seconds for one route")
    parser.add_argument("--all", action="store_true", help="list every slow case")
    options = parser.parse_args()
    if options.corpus is None:
        parser.error("give the corpus, or set SHAUT_CORPUS")

    measured, disagreements = [], 0
    for command, paths in cases(options.corpus / "nfa"):
        name = str(paths[0].relative_to(options.corpus / "nfa"))
        if not re.search(options.only, f"{command} {name}"):
            continue
        ours, theirs = time_shaut(options.shaut, command, paths, options.cap), time_mata(command, paths, options.cap)
        if ours and theirs and ours.answer != theirs.answer:
            disagreements += 1
            print(f"{name}: shaut says {ours.answer!r} and libmata {theirs.answer!r}", file=sys.stderr)
        measured.append(Case(command, name, ours, theirs))
    report(measured, options.cap, options.all)
    return int(disagreements > 0)


if __name__ == "__main__":
    sys.exit(main())
