"""Sections whose figures come from the criterion benchmarks and from the drivers in peers/."""

import re
import sys

from .report import figure, table
from .runs import ROOT, Bench, output_of


def criterion(name: str) -> tuple[dict[str, float], str]:
    """The median nanoseconds of each benchmark, and all that it printed."""
    output = output_of(["cargo", "bench", "--bench", name, "--", "--output-format", "bencher"])
    times = re.findall(r"test (\S+) \.\.\. .*?bench:\s+([\d,.]+) ns/iter", output, flags=re.DOTALL)
    return {case: float(time.replace(",", "")) for case, time in times}, output


def kernel(_: Bench) -> str:
    times, output = criterion("kernel")
    small, large = (figure(times[f"equality/{states}"] / 1000) for states in (10, 10**6))
    shapes = []
    for shape in ("random", "cycle", "chain"):
        row = [figure(times[f"canonicalise/{shape}/{10**power}"] / 1e6) for power in (4, 5, 6)]
        memory = re.findall(rf"memory {shape}/\d+: (\d+) bytes a node, (\d+) at the peak", output)
        shapes.append([shape, *row, *(", ".join(column) for column in zip(*memory))])
    names = [case.split("/")[1] for case in times if re.fullmatch(r"operation/\w+/10000", case)]
    short, long = ([times[f"operation/{name}/{length}"] / 1e6 for name in names] for length in (10**4, 10**5))
    growth = [
        ["10^4 states, ms", *map(figure, short)],
        ["10^5 states, ms", *map(figure, long)],
        ["growth", *(f"{after / before:.0f}" for before, after in zip(short, long))],
    ]
    return "\n".join(
        [
            f"Equality takes {small} ns at 10 states and {large} ns at 1,000,000.\n",
            table(["canonicalising", "10^4 states, ms", "10^5, ms", "10^6, ms", "bytes a node", "at the peak"], shapes),
            table(["operation", *names], growth),
        ]
    )


def cache(_: Bench) -> str:
    times = criterion("petri")[0]
    rows = []
    for net in (case.split("/")[1] for case in times if case.endswith("/kept")):
        kept, cleared = (times[f"cache/{net}/{mode}"] / 1e6 for mode in ("kept", "cleared"))
        rows.append([net, figure(kept), figure(cleared), f"{cleared / kept:.1f}"])
    return table(["net", "cache kept, ms", "cleared, ms", "gain"], rows)


def nfas(bench: Bench) -> str:
    return output_of([sys.executable, ROOT / "benches/peers/mata.py", bench.shaut, bench.corpus])


def bindings(bench: Bench) -> str:
    """Builds the package from this checkout, and installs it beside its peers."""
    peers = ["interegular", "greenery", "automata-lib", "ltlf2dfa"]
    output_of([sys.executable, "-m", "pip", "install", "-q", ROOT / "python", *peers])
    return output_of([sys.executable, "-W", "ignore", ROOT / "benches/peers/bindings.py", bench.corpus])
