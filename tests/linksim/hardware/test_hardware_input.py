"""Hardware keys and amplifier tables: what they build, and what is refused."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from channels.errors import InputError, InputWarning
from linksim.hardware import build_hardware
from linksim.scenario import Scenario

ON_EACH_ANTENNA = {
    "amplifier": "saleh",
    "converter_bits": 6,
    "gain_error_db": 1,
    "phase_error_deg": 5,
    "failed_elements": 2,
    "beam_squint": True,
}
LINEAR = {
    "element_limit_db": 3,
    "satellite_phase_noise": "dvb-s2-typical",
    "terminal_linewidth_hz": 10,
    "timing_offset_symbols": 0.1,
    "timing_error_symbols": 0.1,
}
TABLE = "input_db,output_db,phase_deg\n-20,10,170\n-10,20,172\n-3,25,-175\n0,26,-160\n3,25.5,-150\n"


def build(tables=None, **keys):
    return build_hardware(Scenario(hardware=keys, **(tables or {})))


def from_table(folder, text, encoding="utf-8"):
    (folder / "amp.csv").write_text(text, encoding)
    return build(amplifier="table", amplifier_table=folder / "amp.csv").amplifier


def test_the_limit_on_squint_under_ofdm_knows_no_pulse():
    tables = {"ofdm": {"resource_blocks": 264}, "waveform": {"type": "cp-ofdm", "span_symbols": 2}}
    assert build(tables | {"link": {"carrier_ghz": 2}}, beam_squint=True).squint.worst_lead > 1
    with pytest.raises(InputError, match=r"Lower ofdm\.resource_blocks"):
        build(tables | {"link": {"carrier_ghz": 0.1}}, beam_squint=True)


def test_everything_is_off_by_default():
    assert build() is None


@pytest.mark.parametrize(("key", "value"), (ON_EACH_ANTENNA | LINEAR).items())
def test_each_key_builds_picklable_hardware_with_facts(key, value):
    hardware = build(**{key: value})
    assert pickle.loads(pickle.dumps(hardware)) == hardware
    assert (hardware.drive is not None) == (key in ("amplifier", "converter_bits"))
    assert hardware.facts() and np.isfinite(list(hardware.facts().values())).all()


@pytest.mark.parametrize(("key", "value"), ON_EACH_ANTENNA.items())
def test_the_beam_engine_refuses_by_name(key, value):
    assert build({"run": {"engine": "beam"}}, **LINEAR)
    with pytest.raises(InputError, match=rf"hardware\.{key} .*run\.engine"):
        build({"run": {"engine": "beam"}}, **{key: value})


@pytest.mark.parametrize(
    ("tables", "keys", "message"),
    [
        ({"waveform": {"samples_per_symbol": 1}}, {"beam_squint": True}, "beam_squint.*2 or more"),
        ({"waveform": {"samples_per_symbol": 1}}, {"timing_error_symbols": 0.1}, "2 or more"),
        ({"link": {"carrier_ghz": 0.01, "symbol_rate_mhz": 99}}, {"beam_squint": True}, "corner"),
        ({}, {"failed_elements": 256}, "none of the 256"),
        ({}, {"amplifier": "table"}, "amplifier_table"),
        ({}, {"amplifier": "table", "amplifier_table": "absent.csv"}, "cannot read"),
        ({}, {"satellite_phase_noise": "dvb-s2"}, "dvb-s2-typical"),
        ({}, {"satellite_phase_noise": [1e3, -60]}, "Write pairs"),
        ({}, {"satellite_phase_noise": []}, "no points"),
        ({}, {"satellite_phase_noise": [[-70, 1e3]]}, "not an offset"),
        ({}, {"terminal_phase_noise": [[1e3, -70, 1]]}, "terminal_phase_noise"),
        ({}, {"terminal_phase_noise": [[1e3, 50]]}, "minus signs"),
        ({}, {"terminal_phase_noise": [[1e3, -70], [1e3, -80]]}, "twice"),
    ],
)
def test_refusals(tables, keys, message):
    with pytest.raises(InputError, match=message):
        build(tables, **keys)


@pytest.mark.parametrize(
    ("tables", "keys", "message"),
    [
        ({}, {"backoff_db": 3}, "backoff_db does nothing"),
        ({"waveform": {"samples_per_symbol": 2}}, {"amplifier": "rapp"}, "folds"),
        ({}, {"terminal_phase_noise": [[9e3, -99], [1e4, -50], [11e3, -99]]}, "from the mask"),
    ],
)
def test_warnings(tables, keys, message):
    with pytest.warns(InputWarning, match=message):
        build(tables, **keys)


def test_a_table_is_normalised_unwrapped_and_held_past_its_ends(tmp_path):
    amplifier = from_table(tmp_path, TABLE)
    level_db = np.array([-40, -10, -1.5, 0, 20])
    samples = np.sqrt(amplifier.saturating_power * 10 ** (level_db / 10)).astype(np.complex64)
    amplifier(samples)
    output_db = 10 * np.log10(abs(samples) ** 2 / amplifier.saturating_power)
    np.testing.assert_allclose(output_db, [-40, -10, -4.5, -4, -4.5], atol=0.01)
    np.testing.assert_allclose(np.angle(samples, deg=True), [0, 2, 22.5, 30, 40], atol=0.05)


@given(
    order=st.permutations(TABLE.splitlines()[1:]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path_factory, order, encoding):
    folder = tmp_path_factory.mktemp("table")
    rows = "\r\n".join(order).replace(",", ";").replace(".", ",")
    saved = f"Tube 7\r\nPin (dBm);Pout (dBm);Phase (°)\r\n{rows}"
    assert from_table(folder, saved, encoding) == from_table(folder, TABLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("input_db,output_db\n0,0\n", "one row"),
        ("input_db,output_db\n0,0\n1,1\n0,2\n", "line 4.*twice"),
        ("input_db,output_db\n0,30\n5,29\n", "not gain"),
        ("input_db,output_db\n0,0\n1,nan\n", "line 3"),
        ("input_db,output_db,phase_grad\n0,0,0\n1,1,0\n", "phase_deg"),
        ("input_db,phase_deg\n0,0\n1,1\n", "output_db"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    with pytest.raises(InputError, match=f"hardware.amplifier_table.*{message}"):
        from_table(tmp_path, text)


@pytest.mark.parametrize(("rows", "message"), [("0,0\n4,2", "starts at"), ("0,0\n4,4", "ends at")])
def test_doubtful_tables(tmp_path, rows, message):
    with pytest.warns(InputWarning, match=message):
        from_table(tmp_path, f"input_db,output_db\n{rows}\n")


def test_building_loads_no_compiler():
    code = (
        "import sys, linksim.scenario; from linksim.hardware import build_hardware;"
        f"build_hardware(linksim.scenario.Scenario(hardware={ON_EACH_ANTENNA | LINEAR})).facts();"
        "assert not {'numba', 'tensorflow', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
