"""Nets, with pm4py as the writer of files and as the oracle."""

import math
import pickle

import pm4py
import pytest
from pm4py.objects.petri_net import semantics
from pm4py.objects.petri_net.utils import petri_utils, reachability_graph

import shared_automata as sa

LOCK = sa.Net(
    {"idle": 3, "lock": 1, "busy": 0},
    {"enter": ({"idle": 1, "lock": 1}, {"busy": 1}), "leave": ({"busy": 1}, {"idle": 1, "lock": 1})},
)
TREES = ["->('a', +('b', 'c', 'd'), X('e', 'f'))", "*(+('a', ->('b', 'c')), 'd')", "+(X('a', 'b'), *('c', 'd'), 'e')"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("is_broken", [False, True])
@pytest.mark.parametrize("tree", TREES)
def test_a_net_that_pm4py_saved(tree, is_broken, tmp_path):
    theirs, start, end = pm4py.convert_to_petri_net(pm4py.parse_process_tree(tree))
    if is_broken:
        a, b = (next(it for it in theirs.transitions if it.label == label) for label in "ad")
        petri_utils.add_arc_from_to(next(iter(a.in_arcs)).source, b, theirs, weight=2)
    pm4py.write_pnml(theirs, start, end, str(tmp_path / "model.pnml"))
    ours = sa.Net.read(tmp_path / "model.pnml")

    markings = reachability_graph.marking_flow_petri(theirs, start)[0]
    reachable = ours.reachable()
    assert ours.count() == reachable.count() == len(markings)
    assert all({place.name: marking[place] for place in theirs.places} in reachable for marking in markings)
    assert ours.bounds() == {place.name: max(marking[place] for marking in markings) for place in theirs.places}
    assert bool(ours.soundness()) == (not is_broken)

    verdict, marking = ours.check_deadlock(), start
    assert verdict.safe == all(semantics.enabled_transitions(theirs, it) for it in markings)
    for name in verdict.trace or []:
        marking = semantics.execute(
            next(it for it in theirs.transitions if name in (it.name, it.label)), theirs, marking
        )
    assert verdict.safe or not semantics.enabled_transitions(theirs, marking)


def test_verdicts_come_with_evidence():
    safe, unsafe = LOCK.check("busy >= 2", invariant=True), LOCK.check("idle = 2")
    assert safe.safe and LOCK.reachable() <= safe.invariant and safe.invariant.max("busy") == 1
    assert not unsafe.safe and list(unsafe.trace) == ["enter"] and unsafe.trace.reached == {"idle": 2, "busy": 1}
    assert LOCK.holds("AG EF busy = 0") and not LOCK.holds("AG busy = 0")
    with pytest.raises(TypeError, match="safe"):
        bool(safe)
    with pytest.raises(sa.InvalidError, match="no target"):
        LOCK.check()
    with pytest.raises(sa.InvalidError, match="`q`"):
        sa.Net({"p": 1}, {"t": ({"q": 1}, {})})


def test_infinitely_many_markings(samples):
    mutex = sa.Net.read(samples / "mutex.spec")
    assert mutex.check().safe and mutex.count() == mutex.bounds()["idle"] == math.inf


def test_a_broken_workflow_names_its_fault():
    assert sa.Net.parse("tr t i -> o\ntr u i*2 -> o").soundness() == sa.Soundness("no dead transitions", None, "u")


def test_pickles(samples):
    for net in (LOCK, sa.Net.read(samples / "buffer.pnml")):
        restored = pickle.loads(pickle.dumps(net))
        assert (restored.places, restored.transitions) == (net.places, net.transitions)
        assert restored.reachable() == net.reachable()


def test_a_limit_keeps_the_answers_to_a_contest_file(samples, tmp_path):
    answers = sa.Net.read(samples / "buffer.pnml").answer(samples / "buffer.xml")
    assert answers == {"conserved": True, "only-consume": True}
    squares = (
        "vars p q r s rules p >= 1 -> p' = p + 1, q' = q + p, r' = q; init p = 1, q = 0, r = 0, s = 0 target q >= 1"
    )
    formulas = [
        "<place-bound><place>r</place></place-bound>",
        "<all-paths><release/></all-paths>",
        "<exists-path><finally><is-fireable><transition>rule 1</transition></is-fireable></finally></exists-path>",
    ]
    (tmp_path / "q.xml").write_text(
        f"<set>{''.join(f'<property><formula>{it}</formula></property>' for it in formulas)}</set>"
    )
    with pytest.warns(sa.InputWarning, match="release"):
        answers = sa.Net.parse(squares, manager=sa.Manager(steps=3_000_000)).answer(tmp_path / "q.xml")
    assert answers == {"1": None, "2": None, "3": True}
