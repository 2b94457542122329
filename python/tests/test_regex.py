"""Regexes against `re` and greenery."""

import itertools
import random
import re

import greenery
import pytest

import shared_automata as sa

PLAIN = ["a", "b", "c", "[ab]", "[^a]", "ab"]
FANCY = [*PLAIN, ".", r"\d", r"\w", r"\s", r"[^\W\d]", "^", "$", r"\b", "(?=a)", "(?<!b)", "(?i:k)", "é", "😀", r"\]"]
TEXTS = ["".join(text) for length in range(4) for text in itertools.product("ab1 \nKé😀]", repeat=length)]


def pattern(chooser, leaves, depth):
    if depth == 0:
        return chooser.choice(leaves)
    left, right = (pattern(chooser, leaves, chooser.randrange(depth)) for _ in range(2))
    return chooser.choice([left + right, f"({left}|{right})", f"({left}){chooser.choice(['*', '+', '?', '{1,2}'])}"])


@pytest.mark.parametrize("seed", range(40))
def test_matching_agrees_with_re(seed):
    text = pattern(random.Random(seed), FANCY, 4)
    whole, part, compiled = sa.Regex(text), sa.Regex(text, search=True), re.compile(text)
    written = re.compile((part - whole).to_pattern())
    for it in TEXTS:
        expected = bool(compiled.fullmatch(it)), bool(compiled.search(it))
        assert (it in whole, it in part) == expected, (text, it)
        assert bool(written.fullmatch(it)) == (expected == (False, True)), (text, written, it)


@pytest.mark.parametrize("seed", range(40))
def test_algebra_agrees_with_greenery(seed):
    chooser = random.Random(seed)
    texts = [pattern(chooser, PLAIN, 3) for _ in range(2)]
    (a, b), (first, second) = map(sa.Regex, texts), (greenery.parse(text).to_fsm() for text in texts)
    assert (a == b, a <= b, a.isdisjoint(b)) == (first.equivalent(second), first <= second, first.isdisjoint(second))
    for ours, theirs in [(a & b, first & second), (a + b.star(), first + second.star()), (a - b, first - second)]:
        reduced = theirs.reduce()
        assert ours.state_count() == sum(map(reduced.islive, reduced.states))
        assert [it for it in TEXTS if it in ours] == list(filter(reduced.accepts, TEXTS))


@pytest.mark.parametrize(
    "flags", [re.IGNORECASE, re.DOTALL, re.ASCII, re.VERBOSE, re.MULTILINE, re.IGNORECASE | re.ASCII | re.DOTALL]
)
def test_compiled_patterns_keep_their_flags(flags):
    compiled = re.compile(r"k|\w .|a$\nb", flags)
    regex = sa.Regex(compiled)
    assert [it for it in TEXTS if it in regex] == list(filter(compiled.fullmatch, TEXTS))
    assert regex != sa.Regex(compiled.pattern)


def test_patterns_use_pythons_classes():
    for text in [r"\w+@\w+", r"[^\W\d]", r"\d{3}\s", r"[\U000F0000-\U000F0010]"]:
        assert sa.Regex(text).to_pattern() == text


def test_words_samples_and_dialects():
    assert list(sa.Regex.of(["b", "a.", "b"]).reverse()) == ["b", ".a"]
    assert sa.Regex("a*b*").of_length(9).count() == 10
    assert set(itertools.islice(sa.Regex("[ab]+").samples(2, seed=1), 60)) == {"aa", "ab", "ba", "bb"}
    assert sa.Regex(r"\d", dialect="js") == sa.Regex("[0-9]") < sa.Regex(r"\d")


def test_ordered_rules():
    first, second, third = sa.rules(["a.*", "b.*", "[ab]c"])
    assert (first.example, second.example, third) == ("a", "b", sa.Rule(None, (0, 1)))
