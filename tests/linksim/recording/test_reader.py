"""The reader, on the stored recording: what comes back from a bench, and what is refused."""

import json
import shutil
import warnings

import numpy as np
import pytest
import sigmf
from hypothesis import given, settings
from hypothesis import strategies as st

from linksim import InputError, InputWarning
from linksim.recording import measure_recording
from linksim.recording.datatypes import DATATYPES
from linksim.recording.fields import CarrierFields
from linksim.recording.samples import decode

# `user_sinr` of the run that tests/data/recording_v1 was recorded from. Never record it again.
STORED_SINR = [24.422407, 35.143147]
SINR = STORED_SINR[0]
RATE_HZ = 12e6


def sinr(path, **options):
    (reading,) = measure_recording(path, **options)
    return reading.sinr


def test_format_version_1_is_still_read(bench, cli):
    printed = cli("measure", bench.folder, "--json")
    assert [user["sinr"] for user in json.loads(printed.out)["users"]] == pytest.approx(
        STORED_SINR, rel=1e-4
    )
    assert not printed.err
    assert f"{10 * np.log10(SINR):.2f}" in cli("measure", bench.data).out


@pytest.mark.parametrize("datatype", DATATYPES)
def test_sample_types(bench, datatype):
    bench.put(bench.samples, datatype)
    assert sinr(bench.meta) == pytest.approx(SINR, rel=0.02 if "8" in datatype else 1e-3)


@given(
    delay=st.floats(0, 5000),
    offset_hz=st.floats(-110e3, 110e3),
    exponent=st.floats(-200, 200),
    phase=st.floats(0, 7),
    padding=st.sampled_from([0, 0.01, 100]),
)
def test_any_delay_gain_offset_and_padding(copy_stored, delay, offset_hz, exponent, phase, padding):
    bench = copy_stored()
    moved = bench.moved(delay, offset_hz / RATE_HZ)
    noise = bench.noise(900, padding * np.var(bench.samples))
    capture = np.concatenate([noise, moved, noise])
    bench.put(capture * 10**exponent * np.exp(1j * phase), "cf64_le")
    (reading,) = measure_recording(bench.meta)
    assert reading.sinr == pytest.approx(SINR, rel=0.01)
    assert reading.delay_samples == pytest.approx(900 + delay, abs=0.005)
    assert reading.offset_hz == pytest.approx(offset_hz, abs=10)


def test_a_looped_playback_gives_a_whole_copy(bench):
    bench.put(np.tile(bench.samples, 3)[40:-40])
    (reading,) = measure_recording(bench.meta)
    assert reading.delay_samples == pytest.approx(len(bench.samples) - 40, abs=0.01)


def test_a_far_carrier_needs_a_wider_search(bench):
    bench.put(bench.moved(5, 400e3 / RATE_HZ))
    with pytest.raises(InputError, match="--max-offset-hz"):
        sinr(bench.meta)
    assert sinr(bench.meta, max_offset_hz=500e3) == pytest.approx(SINR, rel=1e-3)


def test_a_stale_checksum_and_a_lost_tail_only_warn(bench):
    bench.data.write_bytes(bench.data.read_bytes()[:-40])
    with pytest.warns(InputWarning) as caught:
        assert sinr(bench.meta) == pytest.approx(SINR, rel=1e-2)
    assert "last 5 samples" in str(caught[0].message)
    assert "core:sha512" in str(caught[1].message)


def test_a_capture_without_our_metadata_takes_a_reference(bench, tmp_path, cli):
    bench.put(bench.moved(9.5), "ci16_be")
    bare = shutil.move(bench.data, tmp_path / "capture.iq")
    assert "--reference" in cli("measure", bare, status=2).err
    assert "9.50" in cli("measure", bare, "--reference", bench.meta, "--datatype", "CI16_BE").out
    assert "one user's" in cli("measure", bare, "--reference", bench.folder, status=2).err

    bare.write_bytes(b"head" + bare.read_bytes() + b"end")
    header = {"core:datatype": "ci16_be", "core:dataset": bare.name, "core:trailing_bytes": 3}
    foreign = tmp_path / "foreign.sigmf-meta"
    metadata = {"global": header, "captures": [{"core:header_bytes": 4}]}
    foreign.write_text(json.dumps(metadata), encoding="utf-16")
    assert "--reference" in cli("measure", foreign, status=2).err
    assert sinr(foreign, reference=bench.meta) == pytest.approx(SINR, rel=1e-3)


def test_archives(bench, tmp_path):
    one = tmp_path / "one.sigmf"
    sigmf.sigmffile.fromfile(str(bench.meta)).archive(str(one))
    with pytest.raises(InputError, match="needs user-00-symbols"):
        sinr(one)
    assert sinr(one, reference=bench.meta) == pytest.approx(SINR, rel=1e-4)
    assert sinr(shutil.copy(one, bench.folder)) == pytest.approx(SINR, rel=1e-4)
    for kind in ("gztar", "zip"):
        whole = shutil.make_archive(tmp_path / "whole", kind, bench.folder.parent)
        assert [r.sinr for r in measure_recording(whole)] == pytest.approx(STORED_SINR, rel=1e-4)
    one.write_bytes(one.read_bytes()[:5000])
    with pytest.raises(InputError, match="cut short"):
        sinr(one)


def other_user(bench):
    return np.fromfile(bench.folder / "user-01.sigmf-data", "<c8")


def swap_symbols(bench):
    shutil.copy(*(bench.folder / f"user-0{user}-symbols.sigmf-data" for user in (1, 0)))


FAULTS = [
    ("is truncated: it has", lambda b: b.put(b.samples[:300])),
    ("is truncated: it has 0", lambda b: b.data.write_bytes(b"")),
    ("lacks the last 100", lambda b: b.put(np.pad(b.samples[:-100], (500, 0)))),
    ("lacks the first 100", lambda b: b.put(np.pad(b.samples[100:], (0, 500)))),
    ("loses the frame", lambda b: b.put(np.pad(b.samples[:-150], (0, 500)))),
    ("loses the frame", lambda b: b.put(np.delete(b.moved(0), range(400, 420)))),
    ("not a whole number", lambda b: b.data.write_bytes(b.data.read_bytes() + b"x")),
    ("NaN or infinity at sample 7", lambda b: b.put(np.insert(b.samples, 7, np.nan))),
    ("real-valued", lambda b: b.edit(core__datatype="rf32_le")),
    ("has the datatype 'complex'", lambda b: b.edit(core__datatype="complex")),
    ("look like cf32_le", lambda b: b.edit(core__datatype="ci16_le")),
    ("No signal", lambda b: b.put(np.zeros(2000))),
    ("No signal", lambda b: b.put(np.ones(2000))),
    ("No signal", lambda b: b.put(np.repeat(b.samples, 2))),
    ("mirrored", lambda b: b.put(b.samples.conj())),
    ("waveform of user 1", lambda b: b.put(other_user(b))),
    ("does not hold the sent symbols", swap_symbols),
    ("Resample", lambda b: b.edit(core__sample_rate=10e6)),
    ("one antenna", lambda b: b.edit(core__num_channels=2)),
    ("needs user-00-symbols", lambda b: (b.folder / "user-00-symbols.sigmf-data").unlink()),
    ("needs originals", lambda b: (b.folder / "originals.sigmf-data").unlink()),
    ("needs ../recording", lambda b: b.edit(linksim__symbols_file=f"../recording/{b.data.name}")),
    ("no data file", lambda b: b.data.unlink()),
    ("no recording or folder", lambda b: b.meta.unlink()),
    ("not valid JSON", lambda b: b.meta.write_text(b.meta.read_text()[:-9])),
    ("not SigMF", lambda b: b.meta.write_text("[]")),
    ("Upgrade", lambda b: b.edit(linksim__format_version=4)),
    ("no combiner", lambda b: b.edit(linksim__combiner="mine")),
    ("linksim:rolloff", lambda b: b.edit(linksim__rolloff=None)),
    ("another size", lambda b: b.edit(linksim__snapshots=2)),
    ("antennas' waveforms", lambda b: shutil.copy(b.folder / "antennas.sigmf-meta", b.meta)),
]


@pytest.mark.parametrize(("message", "damage"), FAULTS, ids=[fault[0] for fault in FAULTS])
def test_a_fault_gets_one_clear_error(bench, cli, message, damage):
    damage(bench)
    printed = cli("measure", bench.meta, status=2)
    assert message in printed.err
    assert printed.err.count("\n") == 1
    assert not printed.out


@given(seed=st.integers(0, 2**32), repeats=st.sampled_from([1, 30]))
def test_the_search_finds_nothing_in_noise(copy_stored, seed, repeats):
    # Noise that repeats like snapshots is what another frame looks like.
    bench = copy_stored()
    bench.put(np.tile(bench.noise(6000 // repeats - 8, seed=seed), repeats))
    with pytest.raises(InputError, match="No signal"):
        sinr(bench.meta)


KEYS = [
    f"linksim__{name}" for name in (*CarrierFields.model_fields, "format_version", "content")
] + [
    f"core__{name}"
    for name in ("datatype", "sample_rate", "num_channels", "dataset", "sha512", "trailing_bytes")
]
VALUES = st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.lists(st.none())


@settings(max_examples=150)
@given(key=st.sampled_from(KEYS), value=VALUES)
def test_any_edit_of_the_metadata_is_measured_or_refused(copy_stored, key, value):
    bench = copy_stored()
    bench.edit(**{key: value})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        try:
            assert np.isfinite(sinr(bench.meta))
        except InputError as error:
            assert str(bench.folder) in str(error)


@settings(max_examples=100)
@given(data=st.binary(max_size=48), datatype=st.sampled_from(DATATYPES))
def test_any_bytes_decode_to_bounded_samples_or_are_refused(data, datatype):
    try:
        samples = decode(data, datatype, "capture")
    except InputError as error:
        assert "whole number" in str(error) or "NaN" in str(error)
    else:
        assert len(samples) * sigmf.sigmffile.dtype_info(datatype)["sample_size"] == len(data)
        assert np.abs(samples.view(np.float32)).max(initial=0) in (0, 1)
