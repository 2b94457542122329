"""What all kinds of value share: Python's protocol for sets, pickles, pictures and saved files."""

import copy
import itertools
import math
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from xml.etree import ElementTree

import pytest

import shared_automata as sa

BITS = "@NFA-bits\n%Initial p\n%Final q\n"


def pairs(manager=None):
    """Two overlapping values of each kind, over different names."""
    at = {"manager": manager}
    return [
        (sa.Regex("[ab]{1,2}", **at), sa.Regex("b+|c", **at)),
        (sa.Set("0 <= y < 3", **at), sa.Set("x = y & y > 0", ["y", "x"], **at)),
        (sa.Relation("y' > y", naturals=True, **at), sa.Relation("y' = y + x", naturals=True, **at)),
        (sa.Ltlf("b U a", **at), sa.Ltlf("c & X[!] a", **at)),
        (sa.Language(["b", "bd", ""], **at), sa.Language(["a", "b", "cd"], **at)),
        (sa.Nfa([(0, "b", 0), (0, None, 1)], [0], [1], **at), sa.Nfa([(0, "a", 1), (0, "b", 1)], [0], [1], "z", **at)),
        (sa.Nfa.parse(BITS + "p a1 q\n", **at), sa.Nfa.parse(BITS + "p a0 q\nq !a1 q\n", **at)),
        (
            sa.Transducer([(0, "b", "c", 0)], [0], [0], **at),
            sa.Transducer([(0, "b", "c", 1), (0, "a", "d", 1), (1, "e", "e", 1)], [0], [1], **at),
        ),
    ]


each_pair = pytest.mark.parametrize(("a", "b"), pairs(), ids=lambda value: type(value).__name__)


def test_the_first_lines():
    assert len({sa.Regex("(ab)*a"), sa.Regex("a(ba)*")}) == 1
    assert (~sa.Set("exists a, b: n = 3a + 5b", naturals=True)).count() == 4
    assert sa.Ltlf("G F a") == sa.Ltlf("F G a")


@each_pair
def test_operators_obey_the_laws_of_sets(a, b):
    assert a & b < a < a | b and a | b > b >= a & b and not a <= b and a != b
    assert a ^ b == (a | b) - (b & a) and not a ^ a
    assert not a.isdisjoint(b) and (a - b).isdisjoint(b)
    both = a | b
    assert ~~both == both and (~both).isdisjoint(both) and ~both


@each_pair
def test_equal_values_hash_alike_over_any_names_and_in_any_manager(a, b):
    wider = (b & a) | (a - b)
    assert len({a, wider, a.copy_to(sa.Manager()), wider.copy_to(sa.Manager())}) == 1
    assert len({a | b, b | a, a & b, b & a}) == 2


@each_pair
def test_members_are_listed_and_recognised(a, b):
    either, only = a | b, (a | b) - b
    listed = list(itertools.islice(either, 40))
    assert len(set(listed)) == len(listed) == min(40, either.count())
    assert all(member in either and member not in ~either for member in listed)
    assert only.example() in only and only.example() not in either - only
    assert (a - a).example() is None and list(a - a) == [] and (a - a).count() == 0


@each_pair
def test_pickles_and_copies(a, b):
    for value in (a, b, a - a, ~b):
        restored = pickle.loads(pickle.dumps(value))
        assert type(restored) is type(value) and restored == value and ~restored == ~value
        assert copy.deepcopy(value) is value is copy.copy(value)


def test_pickles_of_the_first_release_still_open():
    stored = pickle.loads(Path(__file__).with_name("version-1.pickle").read_bytes())
    assert stored == pairs()


def test_values_cross_processes():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert list(pool.map(copy.copy, pairs())) == pairs()


def test_operands_of_another_manager_are_copied():
    manager = sa.Manager()
    for (a, b), (here, _) in zip(pairs(), pairs(manager), strict=True):
        assert (here | b) == a | b and (here | b).manager == manager != sa.default_manager() == (b | here).manager


def test_kinds_do_not_mix():
    regex, numbers = sa.Regex("a"), sa.Set("x = 1")
    assert regex != numbers and regex != "a" and numbers != sa.Set("x = 1", naturals=True)
    for mix in (lambda: regex & numbers, lambda: regex <= numbers, lambda: regex | "a", lambda: 1 in regex):
        with pytest.raises(TypeError):
            mix()
    with pytest.raises(sa.InvalidError, match="naturals"):
        numbers & sa.Set("x = 1", naturals=True)


def test_hashes_tell_similar_values_apart():
    assert len({hash(sa.Set(f"x = {n}")) for n in range(300)}) == 300
    assert len({hash(sa.Ltlf(f"{a} U {b}")) for a, b in itertools.permutations("abcde", 2)}) == 20


def test_a_repr_makes_an_equal_value_or_shows_members():
    for value in itertools.chain.from_iterable((a, ~b, a - b, a ^ b) for a, b in pairs()[:4]):
        assert eval(repr(value), vars(sa)) == value
    assert repr(sa.Regex("[a-m]+") & sa.Regex(".*[h-z]")) == "Regex('[a-m]*[h-m]')"
    assert repr(sa.Language(["ab"]).star()) == "<Language of 2 states: (), ('a', 'b'), ('a', 'b', 'a', 'b'), ...>"
    assert repr(sa.Language([])) == "<Language of 0 states: empty>"
    assert repr(sa.Regex.of(f"{n**3}" for n in range(3000))).startswith("<Regex of ")


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
@each_pair
def test_notebooks_get_a_picture(a, b):
    assert ElementTree.fromstring((a | b)._repr_svg_()).findall(".//{*}ellipse")


def test_no_picture_of_a_large_automaton_or_without_graphviz(monkeypatch):
    assert sa.Regex("a{100}")._repr_svg_() is None
    monkeypatch.setenv("PATH", "")
    assert sa.Regex("a")._repr_svg_() is None


def test_counts_are_exact():
    assert sa.Regex("[a-z]{100}").count() == 26**100
    assert sa.Set(f"0 <= x < {10**40}").count() == 10**40
    assert sa.Regex("a*").count() == math.inf


def test_the_empty_alphabet():
    assert list(~sa.Language([])) == [()] and not ~sa.Language([""]) and "0" not in ~sa.Language([])
    assert list(~sa.Nfa([], [], [])) == [()]
    assert sa.Language([""]) | sa.Language(["a"]) == sa.Language(["", "a"])


def test_saved_files(tmp_path):
    values = {str(at): pairs()[at][1] for at in (0, 1, 3, 4)} | {"other": sa.Regex("x", manager=sa.Manager())}
    sa.save(tmp_path / "é.shaut", values)
    assert sa.load(tmp_path / "é.shaut") == sa.loads(sa.dumps(values)) == values
    with pytest.raises(TypeError, match="to_set"):
        sa.dumps({"step": sa.Relation("x' = x")})
    with pytest.raises(sa.InvalidError):
        sa.loads(sa.dumps(values)[:-3])
    with pytest.raises(OSError):
        sa.save(tmp_path / "no/folder", values)


def test_every_encoding_of_format_1_opens_and_is_saved_again(samples):
    values = sa.load(samples.parent / "saved/version-1.shaut")
    assert {type(value) for value in values.values()} >= {sa.Regex, sa.Set, sa.Language}
    assert sa.loads(sa.dumps(values)) == values
    assert all(value.example() in value and value.to_dot() for value in values.values() if value)
