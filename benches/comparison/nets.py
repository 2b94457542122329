"""Petri nets: plain fixpoints beside libmona, and the checker beside mist's recorded times."""

import re
import statistics
import tempfile
from pathlib import Path

from .report import SUMMARY, cactus, figure, summary, table
from .runs import Bench, Run, build, build_with_libmona, run

SLOW_FIXPOINT_S = 0.1
FIXPOINT_CAP_S = 3
SLOW_S = 0.2
TABLE_4 = ("leaconflictset", "csm", "CSMbroad", "pncsacover", "consprod")


def fixpoints(bench: Bench) -> str:
    ours, cap = build("bench", "--no-run", "--bench", "fixpoint"), min(bench.cap, FIXPOINT_CAP_S)
    rows, unfinished = [], 0
    gains: list[tuple[float, float]] = []
    with tempfile.TemporaryDirectory() as scratch:
        folder, peer = Path(scratch), build_with_libmona("fixpoint", Path(scratch))
        for net in sorted((bench.corpus / "petri").rglob("*.spec")):
            if not run([ours, "export", net, folder], folder, cap).finished:
                unfinished += 1
                continue
            libmona = run([peer], folder, cap)
            if libmona.finished and float(libmona.output.split()[1]) < SLOW_FIXPOINT_S:
                runs = [libmona, run([ours, "firing", net], folder, cap)]
                bench.agree(net.name, [it.output.split()[0] if it.finished else "no end" for it in runs])
                continue
            firing = run([ours, "firing", net], folder, cap)
            if not firing.finished and not libmona.finished:
                unfinished += 1
                continue
            # A run of ours that the short cap cuts off would count as faster than it is.
            our_cap = 10 * cap if libmona.finished else cap
            firing = firing if firing.finished else run([ours, "firing", net], folder, our_cap)
            runs = [libmona, run([ours, "relations", net], folder, our_cap), firing]
            bench.agree(net.name, [it.output.split()[0] if it.finished else None for it in runs])
            times = [float(it.output.split()[1]) if it.finished else our_cap for it in runs]
            cells = [f"{'' if it.finished else '> '}{figure(1000 * time)}" for it, time in zip(runs, times)]
            rows.append([net.stem, *cells, ", ".join(f"{it.peak_mb:.0f}" for it in runs)])
            if libmona.finished:
                gains.append((times[0] / times[1], times[0] / times[2]))
    kernel, whole = (figure(statistics.geometric_mean(column)) for column in zip(*gains))
    return (
        table(["net", "libmona, ms", "relations, ms", "firing adaptor, ms", "peak MB of each"], rows)
        + f"\nOn the {len(gains)} nets that libmona finishes, the geometric mean of the gain is **{kernel}** with the same"
        f" relations and **{whole}** with the firing adaptor. On {unfinished} more nets, setting up the relations or"
        f" both fixpoints took over {cap:g} s.\n"
    )


def question(path: Path) -> list[str]:
    if path.suffix == ".spec":
        return []
    query = path.with_suffix(".query.xml")
    return ["--query", query.name] if query.exists() else ["--deadlock"]


def checker(bench: Bench) -> str:
    def check(path: Path, expected: str, *flags: str) -> Run:
        result = run([bench.shaut, "petri", path.name, *flags], path.parent, bench.cap)
        bench.agree(path.name, [expected, result.first_line if result.finished else None])
        return result

    runs, mist, ratios, proofs, table_4 = [], [], [], [], []
    for row in bench.rows("petri/expected.tsv"):
        path, expected = bench.corpus / "petri" / row["file"], row["expected"]
        if expected == "unknown":
            continue
        runs.append(check(path, expected, *question(path)))
        if expected == "safe":
            proofs.append(check(path, expected, *question(path), "--certify"))
        if path.stem in TABLE_4:
            table_4.append([path.stem, expected, figure(1000 * check(path, expected, "--method", "backward").cpu_s)])
        recorded = [cell for cell in (row["mist_best_s"], row["mist_backward_s"]) if re.fullmatch(r">?[\d.]+", cell)]
        if recorded:
            theirs, our = float(recorded[0].lstrip(">")), runs[-1].cpu_s if runs[-1].finished else bench.cap
            mist += [] if recorded[0].startswith(">") else [theirs]
            ratios += [theirs / our] if max(theirs, our) >= SLOW_S else []
    counts = [
        check(
            bench.corpus / "petri" / row["file"], f"markings: {row['markings'].replace('inf', 'infinite')}", "--count"
        )
        for row in bench.rows("petri/statespace.tsv")
    ]

    def totals(name: str, runs: list[Run]) -> list[str]:
        times = [sum(it.cpu_s for it in runs), sum(it.wall_s for it in runs), max(it.cpu_s for it in runs)]
        decided = f"{sum(it.finished for it in runs)} of {len(runs)}"
        return [name, decided, *map(figure, times), f"{max(it.peak_mb for it in runs):.0f}"]

    questions = [totals("verdicts", runs), totals("`safe` with `--certify`", proofs), totals("`--count`", counts)]
    return "\n".join(
        [
            table(["question", "decided", "CPU s in all", "wall s", "slowest, s", "peak MB"], questions),
            table(["", *SUMMARY], [["mist's recorded time / ours", *summary(ratios)]]),
            table(["Table 4, `--method backward`", "verdict", "CPU ms"], table_4),
            cactus("petri", {"shaut": [it.cpu_s for it in runs if it.finished], "mist (recorded, .spec only)": mist}),
        ]
    )
