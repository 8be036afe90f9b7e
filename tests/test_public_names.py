"""Every public name is in the Python reference, with an example that runs as it stands."""

import doctest
import re
from importlib import import_module
from pathlib import Path

import griffe
import pytest

ROOT = Path(__file__).parents[1]
MODULES = ["channels", "linksim"] + [
    f"linksim.{name}" for name in ("inspection", "paper", "probe", "recording", "stages", "theory")
]
NAMES = [f"{module}.{name}" for module in MODULES for name in import_module(module).__all__]
PAGES = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/api/*.md"))


@pytest.fixture(scope="module")
def source():
    """The packages as the site reads them, which gives the docstrings of constants too."""
    loader = griffe.GriffeLoader(search_paths=[ROOT])
    loader.load("channels")
    loader.load("linksim")
    return loader.modules_collection


def test_the_reference_has_every_name(source):
    listed = {source[name].canonical_path for name in re.findall(r"^::: (\S+)", PAGES, re.M)}
    assert listed == {source[name].canonical_path for name in NAMES}


def test_every_listed_member_exists_and_is_described(source):
    classes = re.findall(r"^::: (\S+)\n +options:\n +members: (.*)", PAGES, re.M)
    members = [(name, one) for name, listed in classes for one in re.findall(r"\w+", listed)]
    assert len(classes) == PAGES.count("members:")
    assert [(name, one) for name, one in members if not source[name][one].docstring] == []


@pytest.mark.parametrize("name", NAMES)
def test_the_example_works(name, source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = getattr(source[name].docstring, "value", "")
    assert not text.startswith(">>>"), "Say what it is before the example."
    test = doctest.DocTestParser().get_doctest(text, {"__name__": "__main__"}, name, None, 0)
    assert any(example.want for example in test.examples), "Add an example with its output."
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed
