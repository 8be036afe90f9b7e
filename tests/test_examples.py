"""Every example runs, and the manual keeps up with the code."""

import re
import runpy
from pathlib import Path

import pytest

import linksim

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def by_name(pattern):
    return [pytest.param(path, id=path.name) for path in sorted(ROOT.glob(pattern))]


@pytest.mark.parametrize("script", by_name("examples/*_*.py"))  # plugin.py is not a script
def test_script(script, tmp_path, monkeypatch, capsys, blank_plots):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", [str(script), "1"])  # some take a number of drops
    runpy.run_path(str(script), run_name="__main__")
    assert re.search(r"\d", capsys.readouterr().out)


@pytest.mark.parametrize("file", by_name("examples/*.toml"))
def test_scenario(file):
    results = linksim.run(linksim.load_scenario(file, ["run.drops=2", "run.frames_per_drop=1"]))
    assert results["sum_rate"].notnull().all() and results["sum_rate"].max() > 0


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/python.md",
        "docs/own-functions.md",
        "docs/own-channel.md",
        "docs/theory.md",
        "docs/over-time.md",
    ],
)
def test_python_in_the_manual(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / page).read_text("utf-8")
    blocks = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})
    printed = " ".join(capsys.readouterr().out.split())
    for quoted in re.findall(r"```python\n[^`]*```\n\n```text\n([^`]*)```", text):
        assert " ".join(quoted.split()) in printed


def test_the_architecture_page_shows_the_signal_path_as_it_stands():
    shown = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text("utf-8"), re.DOTALL
    )
    assert shown[0] in (ROOT / "linksim/link/path.py").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
