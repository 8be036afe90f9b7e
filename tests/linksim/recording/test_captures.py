"""Captures as radios save them: sample types, DC, SigMF's core fields and WAV."""

import io
import json
import struct
import warnings
from pathlib import Path

import numpy as np
import pytest
import sigmf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import wavfile

import linksim
from linksim import InputError, InputWarning
from linksim.recording import measure_recording, record
from linksim.recording.core_fields import KNOWN
from linksim.recording.datatypes import DATATYPES, likelier_datatypes
from linksim.recording.samples import rail_type

RATE_HZ, CARRIER_HZ, SINR_DB = 24e6, 20e9, 21.8994
PAD, CUT = 500, 2500


class Radio:
    """Saves user 0 of the paper's frame, and measures what it saved."""

    def __init__(self, folder):
        self.folder = folder
        self.reference = record(linksim.Scenario().replace({"users.served": 8}), folder / "f")[0]
        x = np.pad(np.fromfile(self.reference.with_suffix(".sigmf-data"), "<c8"), PAD)
        self.x = x / abs(x).max()

    def noise(self, power, seed=0):
        """`power` is relative to the frame's."""
        rails = np.random.default_rng(seed).normal(size=2 * len(self.x))
        return rails.view(complex) * np.sqrt(power * np.var(self.x[PAD:-PAD]) / 2)

    def read(self, path, **options):
        """The reading, and the text of its warnings."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("error")
            warnings.simplefilter("always", InputWarning)
            (reading,) = measure_recording(path, reference=self.reference, **options)
        return reading, " ".join(str(warning.message) for warning in caught)

    def bare(self, data, **options):
        (self.folder / "bare.iq").write_bytes(data if isinstance(data, bytes) else stored(data))
        return self.read(self.folder / "bare.iq", **options)

    def sigmf(self, data, *captures, **header):
        def core(fields):
            return {f"core:{name}": value for name, value in fields.items()}

        metadata = {
            "global": core({"datatype": "cf32_le", "sample_rate": RATE_HZ} | header),
            "captures": [core(capture) for capture in captures],
        }
        path = self.folder / "c.sigmf-meta"
        path.write_text(json.dumps(metadata))
        path.with_suffix(".sigmf-data").write_bytes(data if type(data) is bytes else stored(data))
        return self.read(path)


@pytest.fixture(scope="module")
def radio(tmp_path_factory):
    return Radio(tmp_path_factory.mktemp("radio"))


def stored(x, datatype="cf32_le", level=0.8):
    rail, rails = rail_type(datatype, ""), np.array(x, complex).view(float)
    if rail.kind != "f":
        half = 2 ** (8 * rail.itemsize - 1)
        rails = np.round(rails * level * half) + half * (rail.kind == "u")
    return rails.astype(rail).tobytes()


def tuned(x, shift_hz):
    return x * np.exp(-2j * np.pi * shift_hz / RATE_HZ * np.arange(len(x)))


def at(start, **fields):
    return {"sample_start": start, **fields}


def assert_right(result, *said, within_db=0.002):
    reading, text = result
    assert reading.sinr_db == pytest.approx(SINR_DB, abs=within_db)
    assert all(words in text for words in said) and bool(text) == bool(said), text


@pytest.mark.parametrize("true", DATATYPES)
def test_a_wrong_datatype_is_told_the_right_one(radio, true):
    data = stored(radio.x, true)
    assert_right(radio.bare(data, datatype=true), within_db=0.05)
    others = [name for name in DATATYPES if name != true]
    assert all(true in likelier_datatypes(data, stated, "") for stated in others)
    with pytest.raises(InputError, match=f"look like {true}"):
        radio.bare(data, datatype=others[5 * DATATYPES.index(true) % len(others)])


@settings(max_examples=12)
@given(
    pair=st.sampled_from(["ci8 cu8", "ci16_le cu16_le", "ci16_le ci16_be", "ci16_le ci8"]),
    order=st.sampled_from([1, -1]),
    level=st.sampled_from([0.05, 0.3]),
    noise=st.sampled_from([0.001, 1, 4]),
)
def test_also_when_weak_or_noisy(radio, pair, order, level, noise):
    true, stated = pair.split()[::order]
    data = stored((radio.x + radio.noise(noise)) * 0.8, true, level)
    radio.bare(data, datatype=true)
    with pytest.raises(InputError, match=f"look like {true}"):
        radio.bare(data, datatype=stated)


def test_a_burst_does_not_make_the_right_datatype_look_wrong(radio):
    x = radio.x * 0.05
    x[1000:4000:40] = 1
    for datatype in ("ci8", "cu8", "ci16_le", "cf32_le"):
        assert radio.bare(stored(x, datatype), datatype=datatype)[0].sinr_db < SINR_DB


@given(dc_db=st.floats(-40, 40), phase=st.floats(0, 7), offset_hz=st.floats(-9e4, 9e4))
def test_dc_is_removed_and_reported(radio, dc_db, phase, offset_hz):
    dc = np.sqrt(np.mean(abs(radio.x[PAD:-PAD]) ** 2) * 10 ** (dc_db / 10)) * np.exp(1j * phase)
    result = radio.bare(tuned(radio.x, offset_hz) + dc)
    assert_right(result, "DC offset")
    assert result[0].dc_offset_db == pytest.approx(dc_db, abs=0.01)


def test_a_weak_capture_whose_zero_lies_between_two_codes(radio):
    data = np.round(radio.x.view("f4") * 16 + 127.5).astype("u1").tobytes()
    # Rounding to so few levels costs 0.4 dB.
    assert_right(radio.bare(data, datatype="cu8"), "DC offset", within_db=0.5)


def test_removing_dc_does_not_flatter(radio):
    gains_db = []
    for seed in range(12):
        noisy = radio.x + radio.noise(0.5, seed)
        (plain, said), (mended, _) = radio.bare(noisy), radio.bare(noisy + 0.3)
        assert plain.dc_offset_db is None and not said
        gains_db.append(mended.sinr_db - plain.sinr_db)
    # One value fitted among 312 symbols gives at most 0.014 dB.
    assert abs(np.mean(gains_db)) < 0.02


@pytest.mark.parametrize(("first", "lost"), [(0, 3), (10**12, 20)])
def test_a_gap_in_the_frame_is_kept_open(radio, first, lost):
    zeroed = radio.x.copy()
    zeroed[CUT : CUT + lost] = 0
    captures = at(0, global_index=first), at(CUT, global_index=first + CUT + lost), at(3000)
    reading, said = radio.sigmf(np.delete(radio.x, range(CUT, CUT + lost)), *captures)
    assert reading.sinr == pytest.approx(radio.bare(zeroed)[0].sinr)
    assert reading.dropped_samples == lost and f"gap of {lost} samples in the frame" in said


def test_gaps_outside_the_frame_and_too_long_for_it(radio):
    result = radio.sigmf(radio.x, at(0), at(100, global_index=10**15))
    assert_right(result, "outside the frame")
    assert (result[0].delay_samples, result[0].dropped_samples) == (PAD, 0)
    with pytest.raises(InputError, match=r"loses the frame.*core:global_index"):
        radio.sigmf(np.delete(radio.x, range(2000, CUT)), at(0), at(2000, global_index=CUT))


def test_a_jump_in_the_timestamps_is_named(radio):
    def stamped(fraction):
        time = "2026-03-29T12:00:00.{}Z".format
        return radio.sigmf(
            radio.x, at(0, datetime=time("0" * 9)), at(2400, datetime=time(fraction))
        )

    assert_right(stamped("000100000"))
    assert_right(stamped("000"))
    assert_right(stamped("000101000"), "core:datetime that jumps by 24 samples")


@given(
    cuts=st.lists(st.integers(0, 4800), max_size=4).map(sorted),
    sizes=st.lists(st.integers(0, 40), min_size=6, max_size=6),
    offset=st.sampled_from([0, 7, 10**10]),
    absolute=st.booleans(),
    datatype=st.sampled_from(["cf32_le", "ci16_be"]),
)
def test_any_headers_trailer_and_offset(radio, cuts, sizes, offset, absolute, datatype):
    parts = list(zip([0, *cuts], np.split(radio.x, cuts), sizes, strict=False))
    data = b"".join(b"\xff" * size + stored(x, datatype) for _, x, size in parts)
    captures = [at(start + offset * absolute, header_bytes=size) for start, _, size in parts]
    header = {"trailing_bytes": sizes[5], "offset": offset, "datatype": datatype}
    assert_right(radio.sigmf(data + b"\xff" * sizes[5], *captures, **header))


@pytest.mark.parametrize("shift_hz", [500e3, -7e6, 20e3])
def test_the_tuning_is_undone(radio, shift_hz):
    capture = at(0, frequency=CARRIER_HZ + shift_hz)
    assert_right(result := radio.sigmf(tuned(radio.x, shift_hz), capture))
    assert result[0].offset_hz == pytest.approx(0, abs=0.1)
    assert_right(radio.sigmf(tuned(radio.x, shift_hz) + 0.2, capture), "DC offset")


@settings(max_examples=12)
@given(cut=st.integers(PAD + 100, 4200), phase=st.floats(0, 7), dc=st.sampled_from([0, 0.2]))
def test_retuning_in_the_frame_with_a_step_of_phase(radio, cut, phase, dc):
    x = tuned(radio.x, 5e3)
    x = np.concatenate([tuned(x[:cut], 5e5) + dc, tuned(x[cut:], -2e6) * np.exp(1j * phase) - dc])
    captures = at(0, frequency=CARRIER_HZ + 5e5), at(cut, frequency=CARRIER_HZ - 2e6)
    assert_right(radio.sigmf(x, *captures), "changes its core:frequency", within_db=0.01)


@pytest.mark.parametrize("frequency_hz", [0, 2.4e9, CARRIER_HZ + 1e6])
def test_a_bench_may_play_at_another_carrier(radio, frequency_hz):
    captures = at(0, frequency=1e9), at(100, frequency=frequency_hz)
    assert_right(radio.sigmf(radio.x, *captures), f"core:frequency, {frequency_hz:.12g} Hz")


def test_the_tuning_in_our_own_metadata_may_be_edited(bench):
    (before,) = measure_recording(bench.meta)
    bench.put(bench.moved(0, -1e6 / 12e6))
    bench.meta.write_text(bench.meta.read_text().replace("20000000000.0", "20001000000.0"))
    assert measure_recording(bench.meta)[0].sinr == pytest.approx(before.sinr, rel=1e-4)


@pytest.mark.parametrize(
    ("message", "captures", "header"),
    [
        ("requires 'packed'", [], {"extensions": [{"name": "packed", "optional": False}]}),
        ("core:version", [], {"version": "2.0.0"}),
        ("core:num_channels", [], {"num_channels": 2}),
        ("core:sample_rate", [], {"sample_rate": 48e6}),
        ("core:dataset", [], {"dataset": "../elsewhere.iq"}),
        ("core:trailing_bytes", [], {"trailing_bytes": -1}),
        ("core:frequency = '20 GHz'", [at(0, frequency="20 GHz")], {}),
        (r"captures\[1\] has core:header_bytes", [at(0), at(9, header_bytes=1.5)], {}),
        ("Sort the captures", [at(9), at(0)], {}),
        ("core:global_index.*goes back", [at(0), at(9, global_index=5)], {}),
        ("core:frequency changes", [at(0, frequency=CARRIER_HZ), at(4000, frequency=1e9)], {}),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(radio, message, captures, header):
    with pytest.raises(InputError, match=message):
        radio.sigmf(radio.x, *captures, **header)


def test_harmless_misplaced_and_misspelt_fields(radio):
    optional = [{"name": "antenna", "version": "1.0.0", "optional": True}]
    assert_right(radio.sigmf(radio.x, hw="B210", extensions=optional, metadata_only=True))
    assert_right(radio.sigmf(radio.x, datatype="rf32_le", num_channels=2))
    assert_right(radio.sigmf(radio.x, frequency=1e9), 'core:frequency in "captures"')
    assert_right(radio.sigmf(radio.x, at(0, freqency=1e9)), "Did you mean core:frequency?")
    assert_right(radio.sigmf(radio.x, at(0), at(10**6)), "core:sample_start beyond")


def test_metadata_without_samples_and_a_dataset_named_directly(radio, tmp_path):
    meta, header = tmp_path / "c.sigmf-meta", {"core:datatype": "ci16_le"}
    meta.write_text(json.dumps({"global": header | {"core:metadata_only": True}}))
    with pytest.raises(InputError, match="core:metadata_only"):
        radio.read(meta)
    meta.write_text(json.dumps({"global": header | {"core:dataset": "c.dat"}}))
    (tmp_path / "c.dat").write_bytes(stored(radio.x, "ci16_le"))
    assert_right(radio.read(tmp_path / "c.dat"))


def test_the_manual_decides_every_field_of_the_schema():
    manual = (Path(__file__).parents[3] / "docs" / "recordings.md").read_text("utf-8")
    schema = json.dumps(sigmf.schema.get_schema()["properties"]["global"])
    assert all(f"`{key[5:]}`" in manual for keys in KNOWN.values() for key in keys)
    assert set(json.loads(schema)["properties"]) <= set(KNOWN["global"])


def wav(x, bits=16, tag=1, form=b"RIFF", extensible=False, before=(), size=None, channels=2):
    order, rails = ">" if form == b"RIFX" else "<", np.array(x, complex).view(float)
    if tag == 3:
        data = rails.astype(f"{order}f{bits // 8}").tobytes()
    else:
        codes = np.round(rails * 0.8 * 2 ** (bits - 1)).astype(int) + 128 * (bits == 8)
        little = codes.astype("<i8").view("u1").reshape(-1, 8)[:, : bits // 8]
        data = little[:, :: 1 if order == "<" else -1].tobytes()
    block, rate = channels * bits // 8, int(RATE_HZ)
    fields = 0xFFFE if extensible else tag, channels, rate, rate * block, block, bits
    header = struct.pack(order + "HHIIHH", *fields)
    if extensible:
        header += struct.pack(order + "HHIIHH", 22, bits, 3, tag, 0, 16)
        header += bytes.fromhex("800000aa00389b71")
    chunks = [(b"fmt ", header), *before]
    if form == b"RF64":
        chunks.insert(0, (b"ds64", struct.pack("<QQQI", 0, len(data), len(x), 0)))
        size = 2**32 - 1
    body = b"".join(
        name + struct.pack(order + "I", len(held)) + held + bytes(len(held) % 2)
        for name, held in chunks
    )
    body += b"data" + struct.pack(order + "I", len(data) if size is None else size) + data
    body += b"LIST" + struct.pack(order + "I", 4) + b"INFO" if size != 0 else b""
    return form + struct.pack(order + "I", len(body) + 4) + b"WAVE" + body


@pytest.mark.parametrize("form", [b"RIFF", b"RIFX", b"RF64"])
@pytest.mark.parametrize(("bits", "tag"), [(8, 1), (16, 1), (24, 1), (32, 1), (32, 3), (64, 3)])
def test_wav(radio, form, bits, tag):
    for extensible in (False, True):
        result = radio.bare(wav(radio.x, bits, tag, form, extensible, [(b"odd ", b"abc")]))
        assert_right(result, within_db=0.05)
        assert result[0].delay_samples == pytest.approx(PAD, abs=0.01)


def test_wav_from_scipy_and_at_another_rate(radio):
    def written(rate_hz):
        pairs = np.round(radio.x.view("f4") * 30000).astype("<i2").reshape(-1, 2)
        wavfile.write(file := io.BytesIO(), rate_hz, pairs)
        return file.getvalue()

    assert_right(radio.bare(written(24_000_000)))
    assert_right(radio.sigmf(written(24_000_000), datatype="ri16_le", num_channels=2))
    with pytest.raises(InputError, match="48000 Hz in its WAV header"):
        radio.bare(written(48_000))


def test_wav_with_a_tuning_unfinished_or_not_iq(radio):
    auxi = b"auxi", bytes(32) + struct.pack("<I", 1_200_000_000) + bytes(128)
    assert_right(radio.bare(wav(radio.x, before=[auxi])), "auxi frequency, 1200000000 Hz")
    assert_right(radio.bare(wav(radio.x, size=0)), "WAV header")
    assert_right(radio.bare(wav(radio.x)[:-99]), "WAV header")
    for message, options in (("mono", {"channels": 1}), ("format 0x0007", {"tag": 7})):
        with pytest.raises(InputError, match=message):
            radio.bare(wav(radio.x, **options))


def measured_or_refused(radio, attempt):
    try:
        assert np.isfinite(attempt()[0].sinr)
    except InputError as error:
        assert str(radio.folder) in str(error)


@settings(max_examples=40)
@given(
    edits=st.dictionaries(st.integers(0, 150), st.integers(0, 255), max_size=4),
    length=st.none() | st.integers(0, 200),
    form=st.sampled_from([b"RIFF", b"RIFX", b"RF64"]),
    bits=st.sampled_from([8, 24]),
)
def test_any_damaged_wav_is_measured_or_refused(radio, edits, length, form, bits):
    data = bytearray(wav(radio.x, bits, 1, form, True, [(b"auxi", bytes(40))]))
    for place, value in edits.items():
        data[place] = value
    measured_or_refused(radio, lambda: radio.bare(bytes(data[:length])))


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=4), inner),
    max_leaves=3,
)
COUNTS = st.integers(0, 6000) | st.integers(0, 2**63)
SEGMENTS = st.fixed_dictionaries(
    {"sample_start": st.integers(0, 6000)},
    optional={
        "global_index": COUNTS,
        "header_bytes": COUNTS.map(lambda count: 8 * count),
        "frequency": st.floats(CARRIER_HZ - 2e7, CARRIER_HZ + 2e7),
        "datetime": st.datetimes().map(lambda time: time.isoformat() + "Z"),
    },
)


def junk_in(place):
    return st.dictionaries(st.sampled_from([key[5:] for key in KNOWN[place]]), JUNK, max_size=1)


@given(captures=st.lists(SEGMENTS, max_size=5), last=junk_in("captures"), header=junk_in("global"))
def test_any_core_fields_are_measured_or_refused(radio, captures, last, header):
    captures = sorted(captures, key=lambda capture: capture["sample_start"]) or [{}]
    captures[-1] = captures[-1] | last
    measured_or_refused(radio, lambda: radio.sigmf(radio.x, *captures, **header))
