"""Building, installing and timing programs."""

import csv
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ADDRESS_SPACE = 8 << 30

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    output: str
    finished: bool
    cpu_s: float
    wall_s: float
    peak_mb: float

    @property
    def first_line(self) -> str:
        return self.output.strip().partition("\n")[0]


@dataclass
class Bench:
    shaut: Path
    corpus: Path
    cap: float
    disagreements: list[str] = field(default_factory=list)

    def agree(self, case: str, answers: Sequence[str | None]) -> None:
        """Notes a case whose answers differ. `None` is no answer."""
        if len({answer for answer in answers if answer is not None}) > 1:
            self.disagreements.append(f"{case}: {answers}")

    def rows(self, table: str) -> list[dict[str, str]]:
        with (self.corpus / table).open(newline="") as file:
            return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def run(command: Command, folder: Path, cap: float) -> Run:
    """One process, with its own resource usage. Its peak memory is never below that of this script."""

    def stop() -> None:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)

    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        silent = subprocess.DEVNULL
        child = subprocess.Popen(
            command, cwd=folder, stdin=silent, stdout=output, stderr=silent, start_new_session=True
        )
        resource.prlimit(child.pid, resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
        timer = threading.Timer(cap, stop)
        timer.start()
        _, status, usage = os.wait4(child.pid, 0)
        wall_s = time.perf_counter() - started
        timer.cancel()
        timer.join()
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read().decode(errors="replace")
    return Run(text, child.returncode == 0, usage.ru_utime + usage.ru_stime, wall_s, usage.ru_maxrss / 1024)


def output_of(command: Command) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def build(*arguments: str) -> Path:
    """The executable of the target that the last of cargo's `arguments` names."""
    messages = map(json.loads, output_of(["cargo", *arguments, "--message-format=json"]).splitlines())
    return next(
        Path(it["executable"]) for it in messages if it.get("executable") and it["target"]["name"] == arguments[-1]
    )


def build_with_libmona(name: str, folder: Path) -> Path:
    """Compiles the C program of this name in peers/."""
    output_of(
        ["cc", "-O2", ROOT / f"benches/peers/{name}.c", "-o", folder / name, "-lmonadfa", "-lmonabdd", "-lmonamem"]
    )
    return folder / name


def spot_folder() -> Path:
    """The folder of Spot's programs. It is found by `ltlfsynt`, since a Python package has an `ltlf2dfa` too."""
    found = shutil.which("ltlfsynt")
    if found is None:
        raise SystemExit("put Spot 2.16 on the PATH; conda-forge has it as the package `spot`")
    return Path(found).parent


def install_peers(with_mata: bool) -> None:
    packages = [
        name for name, path in (("mona", "/usr/include/mona"), ("time", "/usr/bin/time")) if not Path(path).exists()
    ]
    modules = {"z3": "z3-solver", "matplotlib": "matplotlib", "greenery": "greenery"}
    if with_mata:
        # Later versions need a C++ library with <format>.
        modules["libmata"] = "libmata==1.19.4"
        packages += [] if shutil.which("cmake") else ["cmake"]
    if packages:
        root = [] if os.geteuid() == 0 else ["sudo"]
        subprocess.run([*root, "apt-get", "update"], check=True)
        subprocess.run([*root, "apt-get", "install", "-y", *packages], check=True)
    if missing := [requirement for module, requirement in modules.items() if not find_spec(module)]:
        subprocess.run([sys.executable, "-m", "pip", "install", *missing], check=True)


@contextmanager
def copy_of(corpus: Path) -> Iterator[Path]:
    """A writable copy, because some MONA programs write files beside themselves."""
    with tempfile.TemporaryDirectory() as scratch:
        for file in filter(Path.is_file, corpus.rglob("*")):
            copy = scratch / file.relative_to(corpus)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
        yield Path(scratch)
