"""LTLf beside Spot: minimal DFAs, and realizability."""

from collections.abc import Sequence
from pathlib import Path

from .report import figure, table
from .runs import Bench, Run, run, spot_folder
from .solvers import SLOW_S, Pair, families

LARGE_MB = 100


def pair(bench: Bench, file: str, runs: tuple[Run, Run], decided: tuple[bool, bool]) -> Pair:
    ours, theirs = (max(it.cpu_s, 0.001) if said else bench.cap for it, said in zip(runs, decided))
    return Pair(file.removeprefix("Patterns/").removeprefix("Random/"), runs, decided, (ours, theirs))


def report(name: str, pairs: list[Pair]) -> str:
    def is_listed(it: Pair) -> bool:
        is_larger = it.runs[0].peak_mb > max(LARGE_MB, it.runs[1].peak_mb)
        return not it.decided[0] or is_larger or (max(it.seconds) >= SLOW_S and it.ratio < 1)

    losses = [
        [it.file, *(figure(time) if said else "none" for time, said in zip(it.seconds, it.decided))]
        + [f"{side.peak_mb:.0f}" for side in it.runs]
        for it in filter(is_listed, pairs)
    ]
    listed = f"\nThese are all the files where shaut is slower, undecided, or larger and over {LARGE_MB} MB:\n\n"
    listed += table(["file", "shaut, s", "Spot, s", "shaut, MB", "Spot, MB"], losses)
    return families(name, "Spot", pairs) + (listed if losses else "\nshaut is faster on every slow file.\n")


def least_time(commands: Sequence[Sequence[str | Path]], folder: Path, cap: float) -> Run:
    """The quickest of several ways. A later one is stopped once it cannot be that."""
    best = run(commands[0], folder, cap)
    for command in commands[1:]:
        other = run(command, folder, min(cap, 2 * best.wall_s))
        best = other if other.finished and (not best.finished or other.cpu_s < best.cpu_s) else best
    return best


def translation(bench: Bench) -> str:
    """Spot accepts on transitions, so its counts of states are not ours. The corpus has the answers."""
    folder, spot, pairs = bench.corpus / "ltlf", spot_folder() / "ltlf2dfa", []
    for row in bench.rows("ltlf/expected.tsv"):
        file = row["file"]
        ours = run([bench.shaut, "ltlf", "dfa", "--file", file], folder, bench.cap)
        modes = ("--translation=compositional", "--translation=direct")
        theirs = least_time([[spot, mode, "--mtdfa-stats", "-F", file] for mode in modes], folder, bench.cap)
        if ours.finished and row["states"] != "?":
            bench.agree(file, [ours.first_line, f"states: {row['states']}"])
        pairs.append(pair(bench, file, (ours, theirs), (ours.finished, theirs.finished)))
    return report("ltlf", pairs)


def realizability(bench: Bench) -> str:
    folder, pairs = bench.corpus / "ltlf", []
    spot: list[str | Path] = [spot_folder() / "ltlfsynt", "--realizability", "--semantics=Moore"]
    for row in bench.rows("ltlf/expected.tsv"):
        file, part = row["file"], row["file"].removesuffix("ltlf") + "part"
        ours = run([bench.shaut, "ltlf", "realize", "--file", file, "--part", part], folder, bench.cap)
        theirs = run([*spot, f"--part-file={part}", "-F", file], folder, bench.cap)
        # Spot's exit code is 1 for an unrealizable formula, so only the output tells whether a run answered.
        said = [it.first_line.lower() for it in (ours, theirs)] + [row["realizability"]]
        answers = [it if it in ("realizable", "unrealizable") else None for it in said]
        bench.agree(file, answers)
        pairs.append(pair(bench, file, (ours, theirs), (answers[0] is not None, answers[1] is not None)))
    return report("realizability", pairs)
