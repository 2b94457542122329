"""Time single projections and the Frobenius problem beside libmona, and print Markdown tables.

    python3 benches/peers/projection.py target/release/shaut CORPUS

Builds benches/projection.rs with the profile that SHAUT was built with, and projection.c against libmona. Each
side runs each case in a process of its own. Times leave loading out, and are the least of a few runs.
Exits 1 if answers differ.
"""

import argparse
import csv
import json
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

PEERS = Path(__file__).resolve().parent
COINS = ((97, 101), (317, 331), (997, 1009))
REPEATS = 5
ENOUGH_S = 1.0


@dataclass
class Run:
    answer: str
    seconds: float


@dataclass
class Case:
    name: str
    words: list[str]
    expected: str | None = None


def build_ours(shaut: Path) -> list[str]:
    profile = "quick" if shaut.resolve().parent.name == "quick" else "release"
    words = ["cargo", "build", "--bench", "projection", "--profile", profile, "--message-format", "json"]
    built = subprocess.run(words, cwd=PEERS, stdout=subprocess.PIPE, text=True, check=True)
    messages = map(json.loads, built.stdout.splitlines())
    return [next(it["executable"] for it in messages if it.get("target", {}).get("kind") == ["bench"]), "--once"]


def build_theirs(folder: Path) -> list[str]:
    program = str(folder / "projection")
    libraries = ["-lmonadfa", "-lmonabdd", "-lmonamem"]
    subprocess.run(["cc", "-O2", str(PEERS / "projection.c"), "-o", program, *libraries], check=True)
    return [program]


def run_once(command: list[str], cap: float) -> Run | None:
    try:
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=cap)
    except subprocess.TimeoutExpired:
        return None
    answer, seconds = done.stdout.splitlines()
    return Run(answer, float(seconds))


def side_by_side(commands: list[list[str]], cap: float) -> list[Run | None]:
    """The sides take turns, so that both meet the same load."""
    runs = [[run] if (run := run_once(command, cap)) else [] for command in commands]
    for _ in range(REPEATS - 1):
        for command, own in zip(commands, runs, strict=True):
            if own and sum(run.seconds for run in own) < ENOUGH_S and (run := run_once(command, cap)):
                own.append(run)
    return [min(own, key=lambda run: run.seconds, default=None) for own in runs]


def print_table(headings: str, cases: list[Case], programs: list[list[str]], cap: float) -> bool:
    """Says whether all answers agree."""
    print(f"| {headings} | shaut, ms | libmona, ms | Ratio |\n|---{'|---:' * 4}|")
    agree = True
    for case in cases:
        ours, theirs = runs = side_by_side([program + case.words for program in programs], cap)
        answers = {run.answer for run in runs if run} | ({case.expected} if case.expected else set())
        agree &= len(answers) <= 1
        cells = [case.name, " DIFFERS FROM ".join(answer.replace(" ", "; ") for answer in sorted(answers))]
        cells += [f"{1000 * run.seconds:,.2f}" if run else f"over {1000 * cap:,.0f}" for run in runs]
        cells.append(f"{theirs.seconds / ours.seconds:,.1f}" if ours and theirs else "")
        print(f"| {' | '.join(cells)} |", flush=True)
    print()
    return agree


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shaut", type=Path)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", default="", help="a regex that the names of cases must match")
    parser.add_argument("--cap", type=float, default=20, help="seconds for one run")
    options = parser.parse_args()

    folder = options.corpus / "projection"
    with (folder / "expected.tsv").open(newline="") as rows:
        files = [
            Case(row["file"], [str(folder / row["file"]), row["project_variable"]], row["minimal_states"])
            for row in csv.DictReader(rows, delimiter="\t")
        ]
    coins = [Case(f"{a} and {b}", ["frobenius", str(a), str(b)]) for a, b in COINS]
    agree = True
    with tempfile.TemporaryDirectory() as scratch:
        programs = [build_ours(options.shaut), build_theirs(Path(scratch))]
        for headings, cases in (("Projection | States", files), ("Coins | States; Frobenius number", coins)):
            if chosen := [case for case in cases if re.search(options.only, case.name)]:
                agree &= print_table(headings, chosen, programs, options.cap)
    return int(not agree)


if __name__ == "__main__":
    sys.exit(main())
