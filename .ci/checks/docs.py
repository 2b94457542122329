"""Run the `console` blocks of the README, the manual and the crate docs, and compare their output.

Usage: docs.py PATH_TO_SHAUT

A line `...` stands for any lines. `$ cat FILE` makes the file from the lines after it, unless it exists.
"""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# By the doctests, and by the Python package's tests.
RUN_ELSEWHERE = {"rust", "pycon"}


def commands(page: Path) -> Iterator[tuple[str, str]]:
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text(), flags=re.MULTILINE | re.DOTALL):
        yield from re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, flags=re.MULTILINE)


def matches(shown: str, output: str) -> bool:
    lines = ("(?:.*\n)*" if line == "..." else re.escape(line.rstrip()) + " *\n" for line in shown.splitlines())
    return re.fullmatch("".join(lines), output) is not None


def faults(page: Path, folder: Path) -> Iterator[str]:
    for command, shown in commands(page):
        if (listed := re.fullmatch(r"cat (\S+)", command)) and not (folder / listed[1]).exists():
            (folder / listed[1]).write_text(shown)
            continue
        pipe, merged = subprocess.PIPE, subprocess.STDOUT
        run = subprocess.run(["bash", "-c", command], cwd=folder, stdout=pipe, stderr=merged, text=True, check=False)
        if not matches(shown, run.stdout):
            yield f"$ {command}\nshown:\n{shown}printed:\n{run.stdout}"
    for language in re.findall(r"^```(.*)\n(?s:.*?)^```", page.read_text(), flags=re.MULTILINE):
        if language not in RUN_ELSEWHERE | {"console"} and (page.name, language) != ("README.md", "sh"):
            yield f"no check runs a block of `{language}`"
    for link in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text()):
        if re.search(r"\.(md|svg|rs|py)$", link) and not (page.parent / link).exists():
            yield f"the link to {link} leads nowhere"


def main() -> int:
    os.environ["PATH"] = f"{Path(sys.argv[1]).resolve().parent}{os.pathsep}{os.environ['PATH']}"
    pages, found = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("src/*.md")], 0
    for page in pages:
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["HOME"] = scratch
            (Path(scratch) / "tests").symlink_to(ROOT / "tests")
            for fault in faults(page, Path(scratch)):
                found += 1
                print(f"{page.relative_to(ROOT)}: {fault}")
    total = sum(1 for page in pages for _ in commands(page))
    print(f"{total} commands on {len(pages)} pages, {found} faults")
    return int(found > 0 or total == 0)


if __name__ == "__main__":
    sys.exit(main())
