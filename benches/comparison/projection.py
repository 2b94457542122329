"""Single projections and the Frobenius problem beside libmona. Each side prints its answer and its own time."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .report import table
from .runs import Bench, Command, build, build_with_libmona, run

COINS = ((97, 101), (317, 331), (997, 1009))
# A case runs this often, or until its runs have taken this long. The least time counts.
REPEATS = 5
ENOUGH_S = 1.0
LEAST_CAP_S = 20


@dataclass(frozen=True)
class Timing:
    answer: str
    seconds: float


def side_by_side(commands: Sequence[Command], folder: Path, cap: float) -> list[Timing | None]:
    """The sides take turns, so that both meet the same load."""
    timings: list[list[Timing]] = [[] for _ in commands]
    for repeat in range(REPEATS):
        for command, own in zip(commands, timings, strict=True):
            if len(own) == repeat and sum(it.seconds for it in own) < ENOUGH_S:
                result = run(command, folder, cap)
                if result.finished:
                    own.append(Timing(result.first_line, float(result.output.split()[-1])))
                elif result.wall_s < cap:
                    raise SystemExit(f"{command} failed")
    return [min(own, key=lambda it: it.seconds, default=None) for own in timings]


def projections(bench: Bench) -> str:
    cap = max(bench.cap, LEAST_CAP_S)
    with tempfile.TemporaryDirectory() as scratch:
        programs: list[Command] = [
            [build("bench", "--no-run", "--bench", "projection"), "--once"],
            [build_with_libmona("projection", Path(scratch))],
        ]

        def row(name: str, words: list[str], expected: str | None) -> list[str]:
            commands = [[*program, *words] for program in programs]
            ours, theirs = timings = side_by_side(commands, bench.corpus / "projection", cap)
            answers = [expected, *(it.answer for it in timings if it)]
            bench.agree(name, answers)
            times = [f"{1000 * it.seconds:,.2f}" if it else f"over {1000 * cap:,.0f}" for it in timings]
            ratio = f"{theirs.seconds / ours.seconds:,.1f}" if ours and theirs else ""
            return [name, next(filter(None, answers), "").replace(" ", "; "), *times, ratio]

        files = [
            row(it["file"], [it["file"], it["project_variable"]], it["minimal_states"])
            for it in bench.rows("projection/expected.tsv")
        ]
        coins = [row(f"{a} and {b}", ["frobenius", str(a), str(b)], None) for a, b in COINS]
    columns = ["shaut, ms", "libmona, ms", "Ratio"]
    return "\n".join(
        [
            table(["Projection", "States", *columns], files),
            table(["Coins", "States; Frobenius number", *columns], coins),
        ]
    )
