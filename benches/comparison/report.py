"""Tables and plots."""

import re
import statistics
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

from .runs import ROOT


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{value:,.0f}" if value >= 100 else f"{float(f'{value:.3g}'):f}".rstrip("0").rstrip(".")


def summary(ratios: Sequence[float]) -> list[str]:
    """The cells under `SUMMARY`."""
    if not ratios:
        return ["0", "", "", ""]
    return [str(len(ratios)), *(figure(of(ratios)) for of in (statistics.geometric_mean, statistics.median, min))]


SUMMARY = ["slow files", "geometric mean", "median", "least"]


def draw_cactus(path: Path, seconds: Mapping[str, Sequence[float]]) -> None:
    import_module("matplotlib").rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "cactus"})
    plot = import_module("matplotlib.figure").Figure(figsize=(6, 3), layout="constrained")
    axes = plot.subplots()
    for tool, times in seconds.items():
        axes.plot(range(1, len(times) + 1), sorted(max(time, 0.001) for time in times), label=tool)
    axes.set(xlabel="files decided", ylabel="CPU seconds for one file", yscale="log")
    axes.grid(alpha=0.3)
    axes.legend()
    plot.savefig(path, metadata={"Date": None, "Creator": None})


def cactus(name: str, seconds: Mapping[str, Sequence[float]]) -> str:
    """Plots each tool's times on the files that it decided, and gives the Markdown that shows the plot."""
    # In another process, because the programs that this one starts inherit its peak memory.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(draw_cactus, ROOT / f"docs/images/{name}.svg", seconds).result()
    return f"![Files decided against time, for {' and '.join(seconds)}](images/{name}.svg)\n"


def publish(page: Path, name: str, block: str) -> None:
    start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
    text, found = re.subn(
        f"{start}.*?{end}", lambda _: f"{start}\n{block.strip()}\n{end}", page.read_text(), flags=re.DOTALL
    )
    if found != 1:
        raise SystemExit(f"{page} needs one block between {start} and {end}")
    page.write_text(text)
