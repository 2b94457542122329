"""Sets the length of the patterns that `shaut regex` derives from automata beside greenery's.

Usage: patterns.py SHAUT COUNT FILE..., where a file has one pattern a line.

Both tools get the automaton alone: greenery through `from_fsm`, and shaut as the intersection of two larger patterns.
Patterns are taken in a seeded random order if both tools read them alike, once `\\d`, `\\w` and `\\s` are written out in
ASCII. greenery's result is also compared with ours for equivalence. Each tool has one second for a pattern.
Prints Markdown.
"""

import random
import re
import signal
import statistics
import subprocess
import sys
from collections import Counter
from pathlib import Path

import greenery  # type: ignore[import-untyped]
from greenery.rxelems import from_fsm  # type: ignore[import-untyped]

SECONDS = 1.0
CLASSES = {r"\d": "0-9", r"\w": "0-9A-Z_a-z", r"\s": r"\t-\r "}


def in_ascii(pattern: str, dot: str) -> str:
    """Writes out the classes that the two tools read differently, and puts `dot` for each dot."""
    text, in_class = "", False
    for token in re.findall(r"\\.|.", pattern):
        if token.lower() in CLASSES and (token in CLASSES or not in_class):
            members = CLASSES[token.lower()]
            token = members if in_class else f"[{'' if token in CLASSES else '^'}{members}]"
        elif token == "." and not in_class:
            token = dot
        elif token in "[]":
            in_class = token == "["
        text += token
    return text


def interrupt(*_: object) -> None:
    raise TimeoutError


def theirs(pattern: str) -> str | None:
    signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS)
    try:
        return str(from_fsm(greenery.parse(pattern).to_fsm().reduce()))
    except (TimeoutError, RecursionError):
        return None
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def ours(*words: str) -> str | None:
    command = [sys.argv[1], "regex", words[0], "--timeout", str(SECONDS), "--", *words[1:]]
    done = subprocess.run(command, text=True, capture_output=True, check=False)
    if done.returncode not in (0, 2, 3):
        raise RuntimeError(f"{command}: {done.stderr}")
    return done.stdout.split("\n")[0] if done.returncode == 0 else None


def is_shared(pattern: str) -> bool:
    try:
        greenery.parse(pattern)
    except Exception:  # noqa: BLE001 - greenery refuses patterns with several unrelated types.
        return False
    return not re.search(r"\$|(?<!\[)\^", pattern) and ours("count", pattern) is not None


def main() -> int:
    signal.signal(signal.SIGVTALRM, interrupt)
    lines = [line for name in sys.argv[3:] for line in Path(name).read_text(errors="replace").splitlines()]
    random.Random(15).shuffle(lines)
    patterns = filter(
        is_shared, (in_ascii(line.removeprefix("^").removesuffix("$"), r"[^\n]") for line in lines if line)
    )
    counts: Counter[str] = Counter()
    ratios = []
    for _, pattern in zip(range(int(sys.argv[2])), patterns, strict=False):
        own, other = ours("intersect", rf"({pattern})|\x01", rf"({pattern})|\x02"), theirs(pattern)
        if own is None or other is None:
            counts["neither" if own == other else "only greenery" if own is None else "only shaut"] += 1
            continue
        # greenery's `\d` is ASCII, so its text is compared as it would have to be written here, and as it is.
        translated = in_ascii(other, ".")
        for how, length in [("as printed", len(other)), ("in our syntax", len(translated))]:
            counts[f"{how}: {'shorter' if len(own) < length else 'equal' if len(own) == length else 'longer'}"] += 1
        ratios.append(len(own) / max(1, len(translated)))
        counts[ours("equiv", "(?s)" + translated, own) or "not compared"] += 1
    print(
        f"shaut finishes {len(ratios) + counts['only shaut']} and greenery {len(ratios) + counts['only greenery']}."
        f" On {counts['equivalent']} of the {len(ratios)} that both finish, the results are shown to be equivalent.\n"
    )
    print("| our pattern, beside greenery's | shorter | as long | longer |\n| --- | --: | --: | --: |")
    for how in ("in our syntax", "as printed"):
        print(f"| {how} | {' | '.join(str(counts[f'{how}: {it}']) for it in ('shorter', 'equal', 'longer'))} |")
    print(f"\nIn the first row, ours has {statistics.geometric_mean(ratios):.2f} of the length in the geometric mean.")
    return int(counts["different"] > 0)


if __name__ == "__main__":
    sys.exit(main())
