"""Time `shaut nfa minimize` and `includes` beside libmata, without parsing, and compare their answers.

    python3 benches/peers/mata.py target/release/shaut CORPUS

libmata gets its best route, each after trimming. Its minterms are computed with the parsing, so they are not
timed; shaut's are. The table has the cases where either tool takes over 10 ms. Exits 1 if answers differ.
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
        words = [str(shaut), "nfa", command, *map(str, paths), "--stats", "--timeout", str(cap)]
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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shaut", type=Path)
    parser.add_argument("corpus", type=Path, nargs="?", default=os.environ.get("SHAUT_CORPUS"))
    parser.add_argument("--only", default="", help="a regex that the command and path must match")
    parser.add_argument("--cap", type=float, default=2, help="seconds for one route")
    options = parser.parse_args()
    if options.corpus is None:
        parser.error("give the corpus, or set SHAUT_CORPUS")

    print(f"libmata {version('libmata')}\n{'shaut ms':>9} {'mata ms':>9} {'ratio':>6}  route       case")
    ratios: dict[str, list[float]] = {command: [] for command in ROUTES}
    disagreements = 0
    for command, paths in cases(options.corpus / "nfa"):
        name = f"{command} {paths[0].relative_to(options.corpus / 'nfa')}"
        if not re.search(options.only, name):
            continue
        ours, theirs = time_shaut(options.shaut, command, paths, options.cap), time_mata(command, paths, options.cap)
        if ours is None or theirs is None:
            cells = (f"{1000 * timing.seconds:9.1f}" if timing else f"{'timeout':>9}" for timing in (ours, theirs))
            print(*cells, f"{'':18}", name, flush=True)
        elif ours.answer != theirs.answer:
            disagreements += 1
            print(f"DIFFERENT: shaut says {ours.answer!r} and libmata {theirs.answer!r} for {name}")
        elif max(ours.seconds, theirs.seconds) > SLOW_S:
            ratios[command].append(theirs.seconds / ours.seconds)
            times = f"{1000 * ours.seconds:9.1f} {1000 * theirs.seconds:9.1f} {ratios[command][-1]:6.1f}"
            print(f"{times}  {theirs.route:11} {name}", flush=True)
    for command, found in ratios.items():
        if found:
            mean = statistics.geometric_mean(found)
            print(
                f"{command}: libmata / shaut on {len(found)} cases: geometric mean {mean:.1f}, least {min(found):.1f}"
            )
    return int(disagreements > 0)


if __name__ == "__main__":
    sys.exit(main())
