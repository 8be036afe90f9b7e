"""OFDM's samples, against NR's numerology, Sionna's demodulator and the continuous waveform."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from links import crowd, job_of, normal

from channels.kernels.cyclic import add_prefixes, add_prefixes_numpy, cut_bodies, delay_symbols
from channels.sionna_adapter import load_sionna
from linksim import InputError, InputWarning, Scenario
from linksim.cli import main
from linksim.inspection import papr_db
from linksim.link.fast.blockwise import BlockwiseOfdm
from linksim.probe import probe
from linksim.waveform.ofdm.waveform import FORMS

NUMEROLOGY = pd.read_csv(Path(__file__).parents[2] / "data/fr2_numerology.csv", comment="#")
OFDM = {"waveform.type": "cp-ofdm"}
seeds = st.integers(0, 10_000)


def clock_of(changes, snapshots=3):
    return Scenario().replace(OFDM | changes).clock(snapshots)


clocks = st.builds(
    lambda khz, blocks, symbols, snapshots: clock_of(
        {
            "ofdm.subcarrier_spacing_khz": khz,
            "ofdm.resource_blocks": blocks,
            "stab.snapshot_us": symbols * 1070 / khz,
        },
        snapshots,
    ),
    st.sampled_from([15, 120, 960]),
    st.integers(1, 12),
    st.integers(1, 6),
    st.integers(1, 4),
)


@pytest.mark.parametrize("row", list(NUMEROLOGY.itertuples()), ids=lambda row: str(row.Index))
def test_sample_counts_are_those_of_fr2(row):
    keys = {"ofdm.subcarrier_spacing_khz": row.subcarrier_spacing_khz, "stab.snapshot_us": 500}
    clock = clock_of(keys | {"ofdm.resource_blocks": row.resource_blocks}, 2)
    prefixes = np.diff(clock.symbol_edges()) - row.fft_size
    half = [row.long_prefix_samples] + [row.prefix_samples] * (row.long_prefix_every_symbols - 1)
    assert clock.fft_size == row.fft_size and prefixes.tolist() == 2 * half
    assert clock.samples / clock.sample_rate_hz == pytest.approx(1e-3, rel=1e-12)


def test_sionnas_demodulator_reads_our_samples():
    found = probe(Scenario().replace(OFDM | {"ofdm.resource_blocks": 32, "array.nx": 4}))
    after_the_long_prefix = found.antenna_samples[:, 68 - 36 :]
    grid = load_sionna()[1].ofdm.OFDMDemodulator(512, 0, 36)(after_the_long_prefix).numpy()
    sent = np.hstack(list(found.precoder @ found.symbols)).reshape(64, 18, 384)
    np.testing.assert_allclose(grid[..., 64:-64] * (384 / 512) ** 0.5, sent, atol=1e-5)
    assert abs(grid[..., :64]).max() < 1e-5


@given(seeds, clocks, st.sampled_from(list(FORMS.values())))
def test_symbols_come_back_and_the_fast_transmitter_is_the_plain_one(seed, clock, form):
    rng, waveform = np.random.default_rng(seed), form(clock)
    data, precoder = normal(rng, 3, clock.symbols), normal(rng, clock.snapshots, 6, 3) / 4
    symbols, steering = waveform.spread(data), crowd(seed, 3, 3, 2).steering
    samples = waveform.modulate(precoder @ symbols)
    branches = waveform.demodulate(samples)
    np.testing.assert_allclose(
        waveform.despread(branches), (precoder @ data).swapaxes(0, 1), atol=1e-5
    )
    summed = branches.sum(axis=1, keepdims=True) / clock.snapshots**0.5
    np.testing.assert_allclose(waveform.demodulate(samples, summed=True), summed, atol=1e-5)

    def transmit(steering=None, drive=None):
        shortcut = SimpleNamespace(waveform=waveform, weights=precoder, steering=steering)
        shortcut.payload = SimpleNamespace(drive=drive)
        return BlockwiseOfdm.__call__(shortcut, None, symbols)

    np.testing.assert_allclose(transmit(), samples, atol=1e-5)

    def drive(block):
        block *= abs(block)

    driven = transmit(steering, drive)
    np.testing.assert_allclose(driven, steering @ (samples * abs(samples)), atol=1e-4)


@given(seeds, clocks)
def test_prefix_kernels_match_their_twin(seed, clock):
    edges = clock.symbol_edges()
    bodies = normal(np.random.default_rng(seed), 2, len(edges) - 1, clock.fft_size)
    np.testing.assert_array_equal(
        samples := add_prefixes(bodies, edges), add_prefixes_numpy(bodies, edges)
    )
    np.testing.assert_array_equal(cut_bodies(samples, edges, clock.fft_size, 1), bodies)


@given(seeds, clocks, st.floats(-30, 300))
def test_a_delay_samples_the_continuous_waveform(seed, clock, late):
    symbols, edges = (
        normal(np.random.default_rng(seed), clock.snapshots, 1, clock.symbols),
        clock.symbol_edges(),
    )
    late = round(late, 3)
    time = np.arange(clock.samples) - late
    inside = np.clip(np.searchsorted(edges, time, "right") - 1, 0, len(edges) - 2)
    tones = np.exp(
        2j
        * np.pi
        * np.outer(time - edges[inside + 1], clock.subcarriers_hz())
        / clock.sample_rate_hz
    )
    exact = (
        np.sum(symbols.reshape(-1, clock.subcarriers)[inside] * tones, axis=1)
        / clock.subcarriers**0.5
    )
    found = delay_symbols(FORMS["cp-ofdm"](clock).modulate(symbols), np.array([late]), clock)
    np.testing.assert_allclose(found[0], exact * (time >= 0) * (time < edges[-1]), atol=2e-5)


def test_spreading_lowers_one_users_peaks():
    one = {
        "schemes": ["mrt"],
        "users.served": 1,
        "ofdm.resource_blocks": 32,
        "stab.snapshot_us": 900,
    }
    peaks = [
        papr_db(
            probe(
                Scenario().replace(one | {"waveform.type": form, "array.nx": 1, "array.ny": 1})
            ).antenna_samples,
            1e-3,
        )
        for form in FORMS
    ]
    assert peaks[0] == pytest.approx(10 * np.log10(np.log(1e3)), abs=0.3)  # Gaussian samples
    assert peaks[1] < peaks[0] - 2.5


def test_amplifiers_get_four_samples_for_each_subcarrier():
    plain, driven = (
        clock_of({"ofdm.resource_blocks": 32} | more)
        for more in ({}, {"hardware.amplifier": "rapp"})
    )
    assert (plain.fft_size, driven.fft_size) == (
        512,
        2048,
    ) and driven.snapshot_s == plain.snapshot_s


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ofdm.subcarrier_spacing_khz": 100}, "spacing_khz = 100 .* nearest is 120"),
        ({"ofdm.resource_blocks": 300}, "resource_blocks = 300.* nearest is 275"),
        ({"ofdm.resource_blocks": 0}, "resource_blocks = 0.* 1"),
        ({"link.symbol_rate_mhz": 800}, "symbol_rate_mhz = 800 .* nearest is 396"),
        ({"link.symbol_rate_mhz": 0.1}, "symbol_rate_mhz = 0.1 .* nearest is 1.44"),
        ({"stab.snapshot_us": 3}, "snapshot_us = 3 .* nearest that does is 8.919"),
        ({"stab.snapshot_us": 9, "receiver.sync": "pilots"}, "snapshot_us .* pilots need two"),
        ({"receiver.pilot_spacing": 60, "receiver.sync": "pilots"}, "pilot_spacing = 60 .* to 48"),
    ],
)
def test_what_cannot_work_is_refused_with_the_nearest_that_can(changes, words):
    with pytest.raises(InputError, match=words):
        job_of(OFDM | changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (OFDM | {"waveform.rolloff": 0.3}, "waveform.rolloff has no effect"),
        (OFDM | {"waveform.samples_per_symbol": 2}, "samples_per_symbol has no effect"),
        (OFDM | {"ofdm.resource_blocks": 8, "link.symbol_rate_mhz": 9}, "symbol_rate_mhz has no"),
        ({"ofdm.resource_blocks": 8}, "ofdm.resource_blocks has no effect"),
        (OFDM | {"fading.model": "ntn-tdl-d", "fading.delay_spread_ns": 100}, "past the prefix"),
        (OFDM | {"receiver.sync": "pilots", "users.max_speed_mps": 2000}, "Pilots find a Doppler"),
    ],
)
def test_doubtful_keys_are_named(changes, words):
    with pytest.warns(InputWarning, match=words):
        job_of(changes)


def test_check_prints_the_numerology(capsys):
    with pytest.raises(SystemExit):
        main(["check", "nr-ntn"])
    text = " ".join(capsys.readouterr().out.split())
    for line in ("occupied bandwidth 46.08 MHz", "FFT size 512", "OFDM symbols per snapshot 7"):
        assert line in text
