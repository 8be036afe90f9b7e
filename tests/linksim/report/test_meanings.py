"""Tables, axes and `check` say what their figures count."""

import math
import re
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib import pyplot

import linksim
from linksim import InputError, InputWarning, Scenario, figure, run
from linksim.cli.check import check
from linksim.report import meanings
from linksim.report.runs import Run
from linksim.report.terminal import compact_text
from linksim.scenario.model import setting_keys
from linksim.scenario.near_misses import _KEYS

ONE_USER = {
    **{"schemes": ["zf"], "array.nx": 2, "array.ny": 2, "fading.model": "none", "run.drops": 2},
    **{"users.candidates": 1, "users.served": 1, "geometry.cell_half_width_km": 0},
}


def one_user(keys):
    return run(Scenario(**ONE_USER | keys), threads=1)


def text(results):
    return " ".join(compact_text(Run(results).points).split())


def checked(capsys, *keys):
    check("paper", list(keys))
    return " ".join(capsys.readouterr().out.split())


def test_ebn0_counts_overhead_as_sionna_does():
    from sionna.phy.utils import ebnodb2no

    key = "link.ebn0_counts_overhead"
    ofdm = {"waveform.type": "cp-ofdm", "receiver.sync": "pilots"}
    results = one_user(ofdm | {"sweep.link.ebn0_db": [6], f"sweep.{key}": [False, True]})
    point = Run(results).points[0]
    assert point["fact_pilot_overhead"] == pytest.approx(1 / 12)
    # What ebnodb2no reads of a ResourceGrid, which is slow to build: one pilot symbol in twelve.
    grid = SimpleNamespace(
        fft_size=point["fact_fft_size"],
        cyclic_prefix_length=point["fact_prefix_samples"],
        num_streams_per_tx=1,
        num_ofdm_symbols=12,
        num_effective_subcarriers=48,
        num_data_symbols=11 * 48,
    )
    expected = [-10 * math.log10(ebnodb2no(6.0, 2, 1.0, one)) for one in (None, grid)]
    assert results["sinr_analytic_db"].values.ravel() == pytest.approx(expected, abs=1e-3)
    for counts, words in ((False, "without pilots and prefix"), (True, "with pilots and prefix")):
        part = results.sel({key: counts})
        assert f"Eb/N0 is {words}" in text(part)
        label = figure(part, "sinr", x="link.ebn0_db").axes[0].get_xlabel()
        assert label == f"Eb/N0 (dB), {words}"


def test_counting_overhead_needs_an_ebn0(capsys):
    with pytest.warns(InputWarning, match="ebn0_counts_overhead"):
        checked(capsys, "link.ebn0_counts_overhead=true")


@pytest.mark.parametrize(
    ("reference", "words"), [("linear", "before compression"), ("saturated", "at saturation")]
)
def test_an_amplifier_says_where_the_snr_is_taken(reference, words):
    hardware = {"amplifier": "saleh", "backoff_db": 3, "power_reference": reference}
    results = one_user({"hardware": hardware, "sweep.link.esn0_db": [12, 14]})
    backoff_db = results[meanings.OUTPUT_BACKOFF].values[0, 0]
    note = f"Es/N0 is taken {words}. The predicted output back-off is {backoff_db:.1f} dB."
    assert note in text(results)
    assert figure(results, "ber").axes[0].get_xlabel() == f"Es/N0 (dB), {words}"
    assert figure(results, "ber", labels={"link.esn0_db": "SNR"}).axes[0].get_xlabel() == "SNR"


def test_reuse_is_charged_in_the_systems_rate(small):
    keys = {"neighbours.rings": 1, "run.drops": 2, "sweep.neighbours.spacing": [1, 2]}
    results = run(small(keys), threads=1)
    table = linksim.summary_table(results)
    for end in ("", "_low", "_high"):
        np.testing.assert_allclose(table[f"system_sum_rate{end}"] * [1, 4], table[f"sum_rate{end}"])
    assert f" 4 {table['system_sum_rate'][1]:.2f} ±" in text(results)
    assert "reuse factor (1 to 4)" in " ".join(figure(results, "sum_rate").get_supxlabel().split())
    older = results.drop_vars(["fact_reuse_factor", "system_sum_rate"])
    assert text(older) == text(results)
    drawn = figure(older, "system_sum_rate").axes[0].lines
    (measured,) = (line for line in drawn if line.get_gid() == "measured:stab+sds")
    np.testing.assert_allclose(measured.get_ydata(), table["system_sum_rate"])


@pytest.fixture(scope="module")
def plain():
    return one_user({})


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("hardware.element_limit_db", 0.0, "the element limit"),
        ("hardware.amplifier", "rapp", "the amplifier"),
        ("hardware.converter_bits", 4, "the converters"),
        ("hardware.phase_error_deg", 5.0, "calibration errors"),
        ("hardware.failed_elements", 1, "failed elements"),
        ("hardware.terminal_phase_noise", [[1e3, -60]], "phase noise"),
        ("hardware.timing_offset_symbols", -0.1, "timing errors"),
        ("hardware.beam_squint", True, "beam squint"),
        ("receiver.sync", "pilots", "the pilot receiver's estimation loss"),
        ("receiver.model", "mine", "your own receiver"),
        ("fading.model", "ntn-tdl-a", "echoes and fading within a snapshot"),
        ("waveform.span_symbols", 4, "the short pulse"),
    ],
)
def test_each_impairment_that_is_not_predicted_is_named(plain, key, value, words):
    shown = Run(plain)
    assert meanings.prediction_note(shown.points) == ""
    assert key in setting_keys()
    shown.settings[key] = value
    assert meanings.prediction_note(shown.points) == f"The prediction leaves out {words}."


def test_the_table_explains_the_gap_that_an_element_limit_opens(small):
    results = run(small({"hardware.element_limit_db": 0, "fading.model": "none"}), threads=1)
    assert results["sum_rate"].item() < results["sum_rate_analytic"].item()
    assert "The prediction leaves out the element limit." in text(results)


def test_the_3gpp_element_has_more_gain_than_room(capsys):
    with pytest.warns(InputWarning, match="32.1 dBi, which is 3 dB more than its area"):
        checked(capsys, "array.element=3gpp")


def test_check_prints_the_terminal_that_is_in_use(capsys):
    sheet = checked(capsys, "link.g_over_t_db_k=15.9")
    assert "G/T 15.9 dB/K" in sheet
    assert "RX gain" not in sheet
    sheet = checked(capsys, "link.noise_figure_db=1.2")
    assert "noise figure 1.2 dB antenna temperature 290 K" in sheet
    assert "RX gain 36.8 dBi" in sheet


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("hardware.obo_db=3", "input back-off, not the output"),
        ("link.eirp_dbm=40", "is in dBW"),
        ("tx_power_dbw=14", "add 30"),
        ("schemes=MMSE+sus", '"rzf"'),
        ("hardware.amplifier=twta", '"saleh"'),
        ("receiver.combiner=irc", '"mmse"'),
    ],
)
def test_a_near_miss_says_what_differs(capsys, key, words):
    with pytest.raises(InputError, match=words):
        checked(capsys, key)


def test_hints_are_for_unknown_keys_and_name_real_ones():
    leaves = {key.rpartition(".")[2] for key in setting_keys()}
    assert not leaves & set(" ".join(_KEYS).split())
    assert set(re.findall(r"[a-z]+\.[a-z]\w+", " ".join(_KEYS.values()))) <= set(setting_keys())


def test_a_new_figure_is_shown_and_plot_leaves_pyplot_alone(plain, tmp_path, monkeypatch):
    pyplot.close("all")
    linksim.plot(plain, tmp_path)
    assert not pyplot.get_fignums()
    drawn = figure(plain, "sinr")
    assert pyplot.gcf() is drawn
    shown = []
    monkeypatch.setattr(pyplot, "show", lambda: shown.append(pyplot.gcf()))
    drawn.show()
    pyplot.close(drawn)
    drawn.show()
    assert shown == [drawn, drawn]
    assert len(pyplot.get_fignums()) == 1


@pytest.mark.parametrize(
    ("key", "name", "unit"),
    [("eirp_dbw", "EIRP", "dBW"), ("eirp_density_dbw_mhz", "EIRP density", "dBW/MHz")],
)
def test_a_sweep_of_eirp_is_named_as_such(key, name, unit):
    results = one_user({f"sweep.link.{key}": [20, 30], "hardware.amplifier": "rapp"})
    assert f"{name} is taken before compression" in text(results)
    label = figure(results, "sum_rate").axes[0].get_xlabel()
    assert label.split() == f"{name} ({unit}), before compression".split()
