import json
import math
import re
import subprocess
import sys

import pandas as pd
import pytest

from linksim import InputWarning, figure, load_scenario, run
from linksim.plan import make_plan
from linksim.report.runs import Run
from linksim.report.terminal import compact_text

COLUMNS = "scheme drops users_served sum_rate sum_rate_low sum_rate_high sum_rate_analytic"
COLUMNS += (
    " sum_rate_ideal sinr_db sinr_analytic_db bits bit_errors ber ber_low ber_high ber_analytic"
)


@pytest.mark.parametrize("line", ["--help", "check paper --set array.element=3gpp", "check pass"])
def test_quick_commands_load_nothing_heavy(line):
    call = [sys.executable, "-X", "importtime", "-m", "linksim", *line.split()]
    imported = subprocess.run(call, capture_output=True, text=True, check=True).stderr
    names = {row.rpartition("|")[2].strip() for row in imported.splitlines()}
    assert "typer" in names and not names & {"tensorflow", "numba", "matplotlib", "xarray"}


def test_a_run_is_quiet_and_its_stored_scenario_gives_the_same_numbers(tmp_path, command):
    call = [sys.executable, "-m", "linksim", "run", "demo", "--set", "run.drops=3"]
    done = subprocess.run(call, capture_output=True, text=True, check=True)
    assert done.stderr == "" and "stab+sds" in done.stdout
    assert len(done.stdout.splitlines()) <= 32 + 30 and "Jain" not in done.stdout
    assert done.stdout.splitlines()[3].startswith("stab+sds") and "\nzf collapses:" in done.stdout
    first = tmp_path / "results/demo"
    summary = pd.read_csv(first / "summary.csv")
    assert {*COLUMNS.split(), "link.tx_power_dbm"} <= set(summary) and len(summary) == 32
    assert (first / "report.html").exists() and list(first.glob("plots/*.png"))
    assert command("run results/demo/scenario.toml --out again --no-plots --threads 1")[0] == 0
    assert (tmp_path / "again/summary.csv").read_bytes() == (first / "summary.csv").read_bytes()

    status, out, _ = command("run again --set run.drops=4 --no-plots --full")
    assert status == 0 and "Jain" in out
    assert set(pd.read_csv(tmp_path / "again/summary.csv")["drops"]) == {4}

    status, _, error = command("run demo --set seed=1")
    assert status == 2 and "seed" in error and "--overwrite" in error
    assert pd.read_csv(first / "summary.csv").equals(summary)


def test_check_gives_the_papers_budget(command):
    facts = json.loads(command("check paper --json")[1])
    assert facts["slant_range_km"] == pytest.approx(1200)
    assert facts["path_loss_db"] == pytest.approx(180.05, abs=0.01)
    assert facts["resolution_bins"] == pytest.approx(4)
    assert facts["max_doppler_cycles_per_snapshot"] == pytest.approx(0.75, abs=0.002)
    hot = json.loads(command("check paper --json --set users.hotspot_fraction=0.5")[1])
    assert (facts["users_per_spatial_bin"], hot["users_per_spatial_bin"]) == (8, 16)
    alone = json.loads(command("check paper --json --set schemes=tdma")[1])
    assert alone["orthogonal_snr_db"] == pytest.approx(facts["snr_db"] + 24.08, abs=0.01)
    status, text, _ = command("check demo --set users.served=auto")
    assert status == 0 and "24 to 52 dBm" in text and "auto" in text


def test_check_opens_with_a_budget_that_adds_up(command):
    keys = "--set geometry.elevation_deg=40 --set array.element=cosine --set neighbours.rings=0"
    facts = json.loads(command(f"check 3gpp-leo600 --json {keys}")[1])
    scan_loss_db = -10 * math.log10(math.cos(math.radians(facts["scan_angle_deg"])))
    assert facts["scan_loss_db"] == pytest.approx(scan_loss_db) and scan_loss_db > 1
    # EIRP density + G/T - k - losses, with the preset's figures
    c_over_n_db = (4 - 60) + 15.9 + 228.6 - facts["path_loss_db"] - 0.37 - scan_loss_db
    assert facts["c_over_n_db"] == pytest.approx(c_over_n_db, abs=0.01)
    assert facts["c_over_n0_dbhz"] == pytest.approx(c_over_n_db + 67.78, abs=0.01)
    first = command("check paper")[1].split("\n\n")[1]
    assert all(word in first for word in ("EIRP", "beamwidth", "path loss", "C/N0", "7.2 MHz"))


def test_check_leaves_out_what_is_not_used_or_asked_for(command):
    assert not re.search("slots|exponent|regime", command("check paper")[1])
    assert "3 (zf+slots)\n" in command("check demo")[1]
    assert re.search(r"exponent p.* 0.625\n(.|\n)*K=M\^p", command("check paper --regimes")[1])


@pytest.mark.filterwarnings("error")
def test_reuse_is_idle_only_if_no_point_has_neighbours():
    make_plan(load_scenario("3gpp-leo600", ["neighbours.reuse=3", "sweep.neighbours.rings=[0,1]"]))
    with pytest.warns(InputWarning, match="neighbours.reuse has no effect"):
        make_plan(load_scenario("3gpp-leo600", ["neighbours.reuse=3", "neighbours.rings=0"]))


def test_the_awgn_preset_follows_the_closed_form():
    scenario = load_scenario("awgn", ["run.drops=4", "sweep.link.ebn0_db=[4]"])
    found = run(scenario, threads=1).squeeze()
    qpsk, exact = found.sel(case="QPSK"), math.erfc(10**0.2) / 2
    assert qpsk["ber_analytic"] == pytest.approx(exact, rel=1e-3)
    assert qpsk["ber"] == pytest.approx(exact, rel=4 / math.sqrt(exact * qpsk["bits"]))
    assert found["blocks"].sel(case="coded QPSK") == 4 * 12
    rows = compact_text(Run(found).points).splitlines()
    row = next(r for r in rows if r.split()[1:2] == ["QPSK"])
    assert row.split()[-2:] == [f"{qpsk['ber'].item():.1e}", f"{exact:.2e}"]
    (legend,) = figure(found, "bler").legends
    assert {"QPSK", "16QAM"}.isdisjoint(text.get_text() for text in legend.get_texts())


@pytest.mark.parametrize("line", ["run paper --set link.power=3", "run nowhere.toml", "init papr"])
def test_bad_input_is_one_line_and_status_2(line, command, tmp_path):
    status, _, error = command(line)
    assert status == 2 and error.startswith("Error: ") and error.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_init_writes_a_valid_scenario_and_keeps_an_edited_one(command, tmp_path):
    assert command("init pass")[0] == command("check pass.toml")[0] == 0
    (tmp_path / "pass.toml").write_text("seed = 7")
    assert command("init pass")[0] == 2 and (tmp_path / "pass.toml").read_text() == "seed = 7"


def test_check_counts_the_neighbours_and_their_power(command):
    facts = json.loads(command("check paper --json --set neighbours.rings=1")[1])
    assert facts["cells"] == 9
    assert 10 ** (facts["all_cells_power_dbm"] / 10) == pytest.approx(9 * 10**4.4)
    assert "all cells" in command("check paper --set sweep.neighbours.rings=[0,1]")[1]
    assert (
        "all cells" not in command("check paper --set neighbours.rings=1 --set link.esn0_db=9")[1]
    )
    assert "cells" not in command("check paper")[1]


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("init Mine", "linksim init --out Mine.toml"),
        ("init mine.toml", "linksim init --out mine.toml"),
        ("keys neighbor", "Did you mean neighbours?"),
        ("keys link.carier_ghz", "Did you mean link.carrier_ghz?"),
        ("run paper seed=1", "--set seed=1"),
        ("check paper --set seed=1 run.drops=2", "--set run.drops=2"),
        ("check paper --set link.carrier_ghz=20 GHz", "--set 'link.carrier_ghz=20 GHz'"),
        ("check paper --set schemes=[zf, stab, mrt]", "--set 'schemes=[zf, stab, mrt]'"),
        ("keys two words", "Unexpected argument words.\n"),
    ],
)
def test_a_slip_is_told_its_fix(line, fix, command):
    status, _, error = command(line)
    assert status == 2 and fix in error
