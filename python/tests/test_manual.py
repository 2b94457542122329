"""The manual's Python snippets, and the docstrings."""

import doctest
import inspect
import re
from pathlib import Path

import shared_automata as sa

ROOT = Path(__file__).parents[2]


def test_the_snippets_run(tmp_path, monkeypatch):
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    monkeypatch.chdir(tmp_path)
    runner, pages = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS), [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
    for page in pages:
        blocks = re.findall(r"^```pycon\n(.*?)^```", page.read_text(), flags=re.MULTILINE | re.DOTALL)
        runner.run(doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, str(page), 0))
    assert runner.failures == 0 and runner.tries > 20
    assert doctest.testmod(sa) == (0, 2)


def test_everything_public_has_a_docstring():
    for name in set(sa.__all__) - {"__version__"}:
        public = getattr(sa, name)
        members = [it for key, it in vars(public).items() if key[0] != "_"] if inspect.isclass(public) else []
        assert all(inspect.getdoc(getattr(it, "__func__", it)) for it in [public, *members]), name
