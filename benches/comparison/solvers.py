"""Whole commands beside MONA and z3."""

import re
import statistics
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .report import SUMMARY, cactus, figure, summary, table
from .runs import Bench, Run, run

SLOW_S = 0.2
LARGE_MB = 50
# On these MONA is wrong or contradicts itself, as docs/mona.md explains.
MONA_AT_FAULT = re.compile(r"language/(reduction-|let\.)")
# On this family, MONA's time is not spent on automata.
MONA_UNTIMED = re.compile(r"horn.trans")


@dataclass(frozen=True)
class Pair:
    """One file under both tools. Times are the cap where a tool gave no answer."""

    file: str
    runs: tuple[Run, Run]
    decided: tuple[bool, bool]
    seconds: tuple[float, float]

    @property
    def ratio(self) -> float:
        return self.seconds[1] / self.seconds[0]


def race(
    bench: Bench, path: Path, commands: list[list[str]], answer: Callable[[Run], str | None], judged: bool
) -> Pair:
    file = path.relative_to(bench.corpus).as_posix().partition("/")[2]
    ours, theirs = (run([*command, path.name], path.parent, bench.cap) for command in commands)
    answers = [answer(it) if it.finished else None for it in (ours, theirs)]
    if judged:
        bench.agree(file, answers)
    our_s, their_s = (max(it.cpu_s, 0.001) if said else bench.cap for it, said in zip((ours, theirs), answers))
    return Pair(file, (ours, theirs), (answers[0] is not None, answers[1] is not None), (our_s, their_s))


def slow_ratios(pairs: list[Pair]) -> list[float]:
    return [pair.ratio for pair in pairs if max(pair.seconds) >= SLOW_S and not MONA_UNTIMED.search(pair.file)]


def families(name: str, peer: str, pairs: list[Pair]) -> str:
    def row(family: str, members: list[Pair]) -> list[object]:
        decided = [sum(pair.decided[side] for pair in members) for side in (0, 1)]
        return [family, len(members), *decided, *summary(slow_ratios(members))]

    def totals(tool: str, side: int) -> list[str]:
        runs = [pair.runs[side] for pair in pairs if all(pair.decided)]
        sums = sum(it.cpu_s for it in runs), sum(it.wall_s for it in runs), max(it.peak_mb for it in runs)
        return [tool, *map(figure, sums)]

    folders = dict.fromkeys(pair.file.partition("/")[0] for pair in pairs)
    rows = [row(folder, [pair for pair in pairs if pair.file.startswith(f"{folder}/")]) for folder in folders]
    tools = list(enumerate(("shaut", peer)))
    times = {tool: [pair.seconds[side] for pair in pairs if pair.decided[side]] for side, tool in tools}
    return "\n".join(
        [
            table(["family", "files", "shaut decides", f"{peer} decides", *SUMMARY], [*rows, row("**all**", pairs)]),
            table(["where both decide", "CPU s", "wall s", "peak MB"], (totals(tool, side) for side, tool in tools)),
            cactus(name, times),
        ]
    )


def mona_answer(result: Run) -> str | None:
    return str(re.findall(r"Formula is \w+|A [\w -]+ of least length \(\d+\)", result.output))


def mona(bench: Bench) -> str:
    commands, pairs, failed = [[str(bench.shaut), "mona", "-q"], ["mona", "-q"]], [], []
    for row in bench.rows("mona/expected.tsv"):
        path = bench.corpus / "mona" / row["file"]
        pairs.append(race(bench, path, commands, mona_answer, not MONA_AT_FAULT.search(row["file"])))
        failed += [pairs[-1]] if row["verdict"] in ("timeout", "bdd-limit") else []
    large = [pair for pair in pairs if pair.runs[1].peak_mb > LARGE_MB]
    heavier = [pair for pair in large if pair.runs[0].peak_mb > pair.runs[1].peak_mb]
    slower = [pair for pair in pairs if max(pair.seconds) >= SLOW_S and pair.ratio < 1]
    losses = [
        [pair.file, *(figure(time) if said else "none" for time, said in zip(pair.seconds, pair.decided))]
        + [f"{it.peak_mb:.0f}" for it in pair.runs]
        for pair in pairs
        if pair in heavier or pair in slower or not pair.decided[0]
    ]
    listed = "These are all the files where shaut is slower, larger or undecided:\n\n" + table(
        ["file", "shaut, s", "MONA, s", "shaut, MB", "MONA, MB"], losses
    )
    return (
        families("mona", "MONA", pairs)
        + f"\nOf the {len(failed)} files on which MONA is recorded as failing, shaut decides"
        f" {sum(pair.decided[0] for pair in failed)}. MONA takes over {LARGE_MB} MB on {len(large)} files, and shaut takes"
        f" more than MONA on {len(heavier)} of them. {listed if losses else 'It is faster on every slow file.'}"
    )


def smt_answer(result: Run) -> str | None:
    return result.first_line if result.first_line in ("sat", "unsat") else None


def arithmetic(bench: Bench) -> str:
    commands = [[str(bench.shaut), "smt"], ["z3"]]
    files = (bench.corpus / "smtlib" / row["file"] for row in bench.rows("smtlib/expected.tsv"))
    return families("arithmetic", "z3", [race(bench, path, commands, smt_answer, True) for path in files])


def start_up(bench: Bench) -> str:
    inputs = {
        "a.spec": "vars p rules p >= 1 -> p' = p - 1; init p = 1 target p >= 2",
        "a.smt2": "(declare-const x Int) (assert (> x 1)) (check-sat)",
        "a.mona": "var1 x; x > 0;",
        "a.mata": "@NFA-explicit\n%Initial p\n%Final q\np a q\n",
    }
    commands = [
        "petri a.spec",
        "presburger x>1",
        "smt a.smt2",
        "mona -q a.mona",
        "nfa minimize a.mata",
        "regex equiv a+ aa*",
    ]
    columns = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, text in inputs.items():
            (folder / name).write_text(text)
        for words in map(str.split, commands):
            runs = [run([bench.shaut, *words], folder, bench.cap) for _ in range(21)]
            bench.agree(words[0], [str(it.finished) for it in runs] + ["True"])
            run(["/usr/bin/time", "-o", "peak", "-f", "%M", bench.shaut, *words], folder, bench.cap)
            milliseconds = 1000 * statistics.median(it.cpu_s for it in runs)
            columns.append([words[0], f"{milliseconds:.1f}", f"{int((folder / 'peak').read_text()) / 1024:.1f}"])
    header, *rows = zip(["command", "CPU ms", "peak MB"], *columns)
    return table(header, rows)


def protocols(bench: Bench) -> str:
    rows = []
    for row in bench.rows("regular/expected.tsv"):
        done = run([bench.shaut, "regular", row["file"]], bench.corpus / "regular", bench.cap)
        bench.agree(
            row["file"], [it if it in ("safe", "unsafe") else None for it in (done.first_line, row["expected"])]
        )
        rows.append((row["file"].removesuffix(".txt"), done))
    decided = sorted((it for it in rows if it[1].finished), key=lambda it: -it[1].cpu_s)
    slowest = ", ".join(f"{name} ({figure(done.cpu_s)} s)" for name, done in decided[:3])
    undecided = ", ".join(name for name, done in rows if not done.finished) or "none"
    return f"**{len(decided)} of {len(rows)}** are decided. The slowest are {slowest}. Undecided: {undecided}."
