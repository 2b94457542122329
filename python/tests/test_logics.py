"""LTLf against a direct evaluator, synthesis by playing, and MONA programs."""

import itertools
import pickle
import random

import pytest

import shared_automata as sa

STEPS = [frozenset(names) for names in ("", "a", "b", "ab")]
TRACES = [trace for length in (1, 2, 3, 4) for trace in itertools.product(STEPS, repeat=length)]


def formula(chooser, depth):
    """Its text, and whether it holds at the start of a trace."""
    if depth == 0:
        name = chooser.choice("ab")
        return name, lambda trace: name in trace[0]
    (left, first), (right, second) = (formula(chooser, chooser.randrange(depth)) for _ in range(2))

    def until(trace):
        return bool(trace) and (second(trace) or (first(trace) and until(trace[1:])))

    return chooser.choice(
        [
            (f"!({left})", lambda trace: not first(trace)),
            (f"({left}) & ({right})", lambda trace: first(trace) and second(trace)),
            (f"X({left})", lambda trace: len(trace) == 1 or first(trace[1:])),
            (f"({left}) U ({right})", until),
        ]
    )


@pytest.mark.parametrize("seed", range(30))
def test_formulas_agree_with_their_meaning(seed):
    text, holds = formula(random.Random(seed), 4)
    traces, expected = sa.Ltlf(text, ["b", "a"]), list(filter(holds, TRACES))
    assert [trace for trace in TRACES if trace in traces] == expected
    assert set(itertools.takewhile(lambda trace: len(trace) <= 4, traces)) == set(expected)
    assert len({traces, sa.Ltlf(text)}) == 1 and traces.is_valid() == (not ~traces)


def test_traces_dialects_and_exports(samples):
    served = sa.Ltlf("G(request -> F grant)")
    assert [{"request": True}, {"grant": 1}] in served and ["request", {"grant": False}] not in served
    assert [] not in served and [] not in ~served
    assert sa.Ltlf("X a", dialect="ltlf2dfa") == sa.Ltlf("X[!] a") < sa.Ltlf("X a")
    assert served.to_language().to_nfa().state_count() == served.state_count() == 3
    assert "States: 3" in served.to_hoa() and "variables: request grant" in served.to_mona()
    assert sa.Ltlf.read(samples / "arbiter.ltlf") == sa.Ltlf((samples / "arbiter.ltlf").read_text())


def test_a_strategy_wins_every_play(samples):
    goal = "(a <-> X[!] b) & X[!] true"
    game = pickle.loads(pickle.dumps(sa.Specification(goal, ["a"], ["b"])))
    for inputs in itertools.product([set(), {"a"}], repeat=3):
        strategy, trace = game.strategy(), []
        while strategy:
            outputs, strategy = strategy.respond(inputs[len(trace)])
            trace.append(inputs[len(trace)] | outputs)
        assert trace in sa.Ltlf(goal) and trace in game.strategy().plays()
    assert sa.Specification("a <-> b", ["a"], ["b"]).strategy() is None
    assert sa.Specification("a <-> b", ["a"], ["b"], "mealy").is_realizable()
    assert sa.Specification.read(samples / "arbiter.tlsf").is_realizable()


def test_mona_decides_with_least_examples(samples):
    decision = pickle.loads(pickle.dumps(sa.Mona.read(samples / "even.mona"))).decide()
    assert decision == sa.Decision(False, True, {"place": 0}, {"place": 3})
    assert sa.Mona("var0 b; var2 X; b & X = {1, 3};").decide().example == {"b": True, "X": {1, 3}}
    with pytest.raises(TypeError, match="valid"):
        bool(decision)


def test_mona_verifies_includes_and_exports(tmp_path):
    (tmp_path / "less.mona").write_text("pred less(var1 p, q) = p < q;")
    (tmp_path / "main.mona").write_text(
        'include "less.mona"; var1 x; verify "up" less(x, x + 1); export("x.dfa", x = 2); x = 2;'
    )
    program = sa.Mona.read(tmp_path / "main.mona")
    assert [(title, decision.valid) for title, decision in program.verify()] == [("up", True)]
    assert program.exports()["x.dfa"].startswith("MONA DFA") and program.to_dfa().startswith("MONA DFA")
    assert [(), (), (), "x"] in program.to_language() and [(), "x"] not in program.to_language()
