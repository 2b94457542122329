"""Drive `shaut smt` over a pipe with pySMT's generic wrapper.

Usage: smt_pysmt.py PATH_TO_SHAUT
"""

import os
import signal
import sys
from importlib import import_module


def main() -> int:
    signal.alarm(50)  # A missing flush shows as a hang.
    os.environ["PYSMT_CYTHON"] = "False"  # With Cython installed, pySMT would first compile its parser.
    smt, lia = import_module("pysmt.shortcuts"), import_module("pysmt.logics").LIA
    smt.get_env().factory.add_generic_solver("shaut", [sys.argv[1], "smt"], [lia])
    x, y, k = (smt.Symbol(name, smt.INT) for name in ("x", "y with spaces", "k"))
    flag = smt.Symbol("flag")
    with smt.Solver(name="shaut", logic=lia) as solver:
        solver.add_assertion(smt.And(smt.LT(smt.Int(-9), x), smt.LT(x, smt.Int(-6)), smt.Equals(y, x + x)))
        solver.add_assertion(smt.Iff(flag, smt.Exists([k], smt.Equals(x, smt.Int(2) * k))))
        solver.push()
        solver.add_assertion(flag)
        found = [solver.solve()]
        solver.add_assertion(smt.ForAll([k], smt.NotEquals(y, smt.Int(8) * k)))
        found.append(solver.solve())
        solver.pop()
        solver.add_assertion(smt.Not(flag))
        # Values come last: the wrapper leaves the line break after them unread, with any solver.
        found += [solver.solve(), *(solver.get_py_value(symbol) for symbol in (x, y, flag))]
    expected = [True, False, True, -7, -14, False]
    print(f"pySMT got {found}, expected {expected}")
    return int(found != expected)


if __name__ == "__main__":
    sys.exit(main())
