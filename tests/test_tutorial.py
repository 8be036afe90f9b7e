"""The tutorial notebook, run in a Jupyter kernel."""

import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

import linksim

ROOT = Path(__file__).parents[1]
NOTEBOOK = ROOT / "examples" / "tutorial.ipynb"


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def printed(notebook):
    return "\n".join(o.get("text") or o.data["text/plain"] for o in outputs(notebook))


def test_it_is_short_and_names_no_machine():
    notebook = nbformat.read(NOTEBOOK, 4)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    lines = [line for line in code.splitlines() if line.strip()]
    assert len(lines) < 40 and max(map(len, lines)) <= 100 and ";" not in code
    shown = printed(notebook) + "".join(
        o.get("data", {}).get("text/html", "") for o in outputs(notebook)
    )
    assert "Throughput" in shown and not re.search(r"(?<![\w<])/\w+/|\b[A-Z]:\\", shown)


def test_it_goes_from_a_precoder_to_a_figure_for_a_paper(tmp_path, monkeypatch):
    for variable in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(variable, str(tmp_path / "jupyter"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(NOTEBOOK, 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace('"drops": 20', '"drops": 5')
    # With no folder to look in, the kernel is this Python, whichever others are registered.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(notebook, kernel, resources={"metadata": {"path": tmp_path}})
    client.execute(cleanup_kc=True)

    text = printed(notebook)
    mean_db, spread_db = map(float, re.search(r"predicted: (\S+) dB, spread (\S+)", text).groups())
    # One SINR from 312 symbols is good to 4.34 / sqrt(312) = 0.25 dB, and there are 5 drops.
    assert spread_db < 0.25 and abs(mean_db) < 3 * 0.25 / 5**0.5
    # 5 drops of 3 schemes: at one point, at three, and at six more.
    assert re.findall(r"Simulated (\d+) new drops", text) == ["15", "45", "90"]
    assert "Warning" not in text and "image/png" in outputs(notebook)[-1].data
    with linksim.load(tmp_path / "results/tutorial") as results:
        assert results["blocks"].shape == (3, 9) and (results["blocks"] > 0).all()

    pdf = (tmp_path / "results/tutorial.pdf").read_bytes()
    width_pt = float(re.search(rb"/MediaBox \[ ?0 0 (\S+)", pdf)[1])
    assert width_pt == pytest.approx(3.5 * 72)
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
