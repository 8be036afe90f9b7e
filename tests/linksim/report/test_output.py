import base64
import errno
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest
from typer.testing import CliRunner

import linksim
from linksim import InputError, InputWarning
from linksim.cli import app
from linksim.report import output
from linksim.report.runs import Run
from linksim.scenario import to_toml

GAUSSIAN = {"waveform.modulation": "gaussian"}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def stored(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report") / "first"
    linksim.run(small(GAUSSIAN), folder, threads=1).close()
    return folder


@pytest.fixture
def folder(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "first")


def test_the_report_needs_nothing_else_and_holds_the_plots(stored):
    page = Page(stored / "report.html")
    links = [attrs[key] for _, attrs in page.tags for key in ("src", "href") if key in attrs]
    assert all(link.startswith(("#", "data:image/png;base64,")) for link in links)
    assert not any(word in page.text for word in ("url(", "@import", "http", str(stored)))
    embedded = {base64.b64decode(link.partition(",")[2]) for link in links if link[0] != "#"}
    assert embedded == {path.read_bytes() for path in (stored / "plots").iterdir()}
    assert len(embedded) == 6
    with linksim.load(stored) as results:
        assert results.attrs["scenario"] in page.text
        for name in ("sum_rate", "fact_snr_db"):
            assert f"{results[name].item():.2f}" in page.text
    assert "numpy" in page.text


def test_names_stay_text_in_the_report(results, tmp_path):
    output.draw([Run(results("cases"), "</title><iframe>")], tmp_path, pdf=False)
    page = Page(tmp_path / "report.html")
    assert not {"script", "iframe"} & {tag for tag, _ in page.tags}
    assert all(attrs["src"].startswith("data:") for tag, attrs in page.tags if tag == "img")
    for name in ("<script>alert(1)</script>", "<img src=x>$^$", "{{ 7*7 }}", "</title><iframe>"):
        assert name in page.text


def test_plot_adds_pdf_without_the_simulator_or_pyplot(folder):
    code = (
        "import sys; from linksim.cli import app;"
        "app(['plot', sys.argv[1]], standalone_mode=False);"
        "assert not {'tensorflow', 'numba', 'matplotlib.pyplot'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, folder], check=True)
    pdfs = [path.read_bytes() for path in (folder / "plots").glob("*.pdf")]
    assert len(pdfs) == 6 and all(pdf[:4] == b"%PDF" and b"/Type3" not in pdf for pdf in pdfs)


def test_a_comparison_replaces_only_itself_unasked(folder, results, tmp_path, blank_plots):
    both, out = {"before": folder, "after": results("one drop")}, tmp_path / "both"
    report, *_ = linksim.plot(both, out)
    assert "before, after" in Page(report).text
    output.require_free([Run(linksim.load(folder)), Run(results("one drop"))], out)
    before = (folder / "report.html").read_bytes()
    for sources, taken in ((both, folder), (results("one drop"), folder), (folder, out)):
        with pytest.raises(InputError, match="--overwrite"):
            linksim.plot(sources, taken)
    assert (folder / "report.html").read_bytes() == before


def test_overwriting_removes_stale_plots_and_nothing_else(folder, results, blank_plots):
    for name in ("bler.png", "mine.png"):
        (folder / "plots" / name).write_text("old")
    kept = (folder / "results.nc").read_bytes()
    linksim.plot(results("one drop"), folder, overwrite=True)
    assert not (folder / "plots/bler.png").exists() and (folder / "plots/mine.png").exists()
    assert (folder / "results.nc").read_bytes() == kept


def test_bad_sources_are_refused(results, tmp_path):
    dataset = results("one drop")
    for source, out, message in [
        ([], tmp_path, "Give a results folder"),
        (dataset["sum_rate"], tmp_path, "Give a results folder"),
        (dataset[["sum_rate"]], tmp_path, "with its variables"),
        (dataset.isel(scheme=[]), tmp_path, "empty"),
        (dataset.isel(scheme=0, drop=True), tmp_path, "lost their scheme"),
        (tmp_path / "missing", None, "is not a folder"),
        (dataset, None, "--out"),
    ]:
        with pytest.raises(InputError, match=message):
            linksim.plot(source, out)


def test_a_full_disk_while_drawing_loses_nothing(small, folder, monkeypatch, blank_plots):
    write = Path.write_bytes

    def fill(path, content):
        if "report" in path.name:
            write(path, content[:10])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", fill)
    before = (folder / "report.html").read_bytes()
    with pytest.warns(InputWarning, match="No space left.*results are stored.*linksim plot"):
        returned = linksim.run(small(GAUSSIAN | {"run.drops": 7}), folder, threads=1)
    assert returned["drops"].item() == linksim.load(folder)["drops"].item() == 7
    assert (folder / "report.html").read_bytes() == before and not list(folder.glob("*.partial"))


def test_extending_a_study_leaves_no_stale_plot_unmentioned(small, folder, blank_plots):
    longer, pdf = small(GAUSSIAN | {"run.drops": 7}), folder / "plots/sinr.pdf"
    pdf.write_text("old")
    with pytest.warns(InputWarning, match="earlier results"):
        linksim.run(longer, folder, threads=1, plots=False).close()
    linksim.run(longer, folder, threads=1).close()
    assert pdf.read_bytes().startswith(b"%PDF")


def test_no_plots_prints_the_table_and_draws_nothing(small, tmp_path):
    (tmp_path / "s.toml").write_text(to_toml(small(GAUSSIAN)))
    arguments = ["run", str(tmp_path / "s.toml"), "--out", str(tmp_path / "out"), "--no-plots"]
    done = CliRunner().invoke(app, arguments)
    assert done.exit_code == 0 and "sum rate" in done.output and "report" not in done.output
    assert not {"plots", "report.html"} & {path.name for path in (tmp_path / "out").iterdir()}


def test_a_prediction_near_the_pulses_ceiling_warns(small, recwarn):
    # A pulse of 16 symbols allows 41 dB, and one of 32 allows 56 dB. A lone user gets its Es/N0.
    lone = {"users.served": 1, "fading.model": "none", "waveform.samples_per_symbol": 4}
    lone["geometry.cell_half_width_km"] = 1
    quiet = {"short": {"waveform.span_symbols": 16, "link.esn0_db": 29}, "long": {}}
    linksim.run(small(lone | {"link.esn0_db": 34, "cases": quiet}), threads=1)
    assert not [found for found in recwarn if found.category is InputWarning]
    near = {"link.esn0_db": 34, "sweep.waveform.span_symbols": [32, 16]}
    with pytest.warns(InputWarning, match=r"waveform\.span_symbols = 16 allows at most 4[01]"):
        linksim.run(small(lone | near), threads=1)
