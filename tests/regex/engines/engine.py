"""Answer the cases of `engines.rs` with Python's `re`, or with PCRE2. Usage: engine.py python|pcre"""

import ctypes
import json
import re
import signal
import sys
import warnings
from collections.abc import Callable

Search = Callable[[str], str]
UTF = 0x80000
PCRE_FLAGS = {
    "i": 0x8,
    "m": 0x400,
    "s": 0x20,
    "x": 0x80,
    "u": 0x20000,
    "D": 0x10,
    "U": 0x40000,
    "A": 0x80000000,
    "g": 0,
}


def give_up(*_: object) -> None:
    raise TimeoutError


def python(pattern: str, _flags: str) -> Search | None:
    try:
        compiled = re.compile(pattern)
    except (re.error, OverflowError, ValueError):
        return None

    def search(text: str) -> str:
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
            found = compiled.search(text)
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        except TimeoutError:
            return "?"
        return "1" if found else "0"

    return search


def pcre(library: ctypes.CDLL, pattern: str, flags: str) -> Search | None:
    pointer, size = ctypes.c_void_p, ctypes.c_size_t
    library.pcre2_compile_8.restype = library.pcre2_match_data_create_8.restype = pointer
    options = ctypes.c_uint32(UTF | sum(PCRE_FLAGS[flag] for flag in set(flags)))
    source, error, offset = b"(*LIMIT_MATCH=200000)" + pattern.encode(), ctypes.c_int(), size()
    code = library.pcre2_compile_8(source, size(len(source)), options, ctypes.byref(error), ctypes.byref(offset), None)
    data = library.pcre2_match_data_create_8(1, None)

    def search(text: str) -> str:
        subject = text.encode()
        status = library.pcre2_match_8(pointer(code), subject, size(len(subject)), size(0), 0, pointer(data), None)
        return "1" if status >= 0 else "0" if status == -1 else "?"

    return search if code else None


def main() -> None:
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGVTALRM, give_up)
    library = ctypes.CDLL("libpcre2-8.so.0") if sys.argv[1] == "pcre" else None
    for case in map(json.loads, sys.stdin.buffer):
        pattern, flags = case["pattern"], case["flags"]
        search = pcre(library, pattern, flags) if library else python(pattern, flags)
        print("".join(map(search, case["strings"])) if search else "refused")


if __name__ == "__main__":
    main()
