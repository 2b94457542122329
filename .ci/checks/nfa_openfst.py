"""Compare `shaut nfa` with OpenFst's tools on seeded random automata in AT&T text.

Usage: nfa_openfst.py PATH_TO_SHAUT [SEEDS]

Each automaton goes both ways: shaut reads what `fstprint` writes, and `fstcompile` reads what shaut writes.
"""

import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

MINIMAL = "fstrmepsilon | fstdeterminize | fstminimize | fstconnect"
PRINTERS = ["fstprint", "fstprint --acceptor", "fstprint --show_weight_one"]
ALPHABETS = [["1", "2", "7"], ["a", "#0", "é"], ["0", "1"]]


def automaton(rng: random.Random, labels: list[str]) -> str:
    states = rng.sample(range(20), rng.randint(1, 7))
    arcs = [f"{rng.choice(states)}\t{rng.choice(states)}\t{rng.choice(labels)}" for _ in range(3 * len(states))]
    return "\n".join([*arcs, *map(str, rng.sample(states, rng.randint(0, len(states) // 2 + 1)))]) + "\n"


def agrees(shaut: Path, seed: int, folder: Path) -> bool:
    def run(script: str) -> str:
        command = ["bash", "-e", "-o", "pipefail", "-c", script, str(shaut)]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout.strip()

    rng = random.Random(seed)
    symbols = ALPHABETS[seed % len(ALPHABETS)]
    named = symbols != ALPHABETS[0]
    epsilon = "<eps>" if named else "0"
    (folder / "symbols").write_text("".join(f"{name}\t{number}\n" for number, name in enumerate([epsilon, *symbols])))
    # An epsilon arc shows that a label 0 is a symbol.
    (folder / "in.att").write_text(f"0\t{rng.randrange(20)}\t{epsilon}\n{automaton(rng, [epsilon, *symbols * 2])}")
    table = " --isymbols=symbols" if named else ""
    compiler = f"fstcompile --acceptor{table}"
    printer = rng.choice(PRINTERS) + (f"{table} --osymbols=symbols" if named else "")
    run(f"{compiler} in.att >in.fst; {printer} in.fst >printed.att; (<in.fst {MINIMAL}) >theirs.fst")
    ours = run('"$0" nfa minimize printed.att --output ours.att')
    theirs = run("fstinfo theirs.fst | grep '^# of states'").split()[-1]
    run(f"{compiler} ours.att | {MINIMAL} | fstequivalent - theirs.fst")
    return ours == f"states: {theirs}"


def main() -> int:
    if shutil.which("fstcompile") is None:
        print("skipped: OpenFst's tools are not installed")
        return 0
    seeds, wrong = range(int(sys.argv[2]) if len(sys.argv) > 2 else 24), 0
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            try:
                outcome = "" if agrees(Path(sys.argv[1]).resolve(), seed, Path(folder)) else "the sizes differ"
            except subprocess.CalledProcessError as failure:
                outcome = f"{failure.cmd[-2]} failed: {failure.stderr}"
            if outcome:
                wrong += 1
                print(f"seed {seed}: {outcome}\n{(Path(folder) / 'in.att').read_text()}")
    print(f"{len(seeds)} automata, {wrong} wrong")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
