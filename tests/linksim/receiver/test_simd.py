"""The SIMD pilot receiver against its NumPy twin."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from links import normal

from channels.streams import Streams
from linksim.receiver.combiners import equal_weights, mmse
from linksim.receiver.single_carrier.estimation import estimate, estimate_numpy
from linksim.transmitter.pilots import pilot_symbols
from linksim.waveform.pilot_layout import PilotLayout

USERS = 37
LINKS = st.tuples(
    st.integers(0, 2**32),
    st.integers(8, 60),
    st.integers(2, 15),
    st.integers(1, 24),
    st.sampled_from([None, 2, 4]),
    st.integers(1, 4),
    st.sampled_from([equal_weights, mmse]),
)


def link(seed, pilot_count, spacing, taps, side, snapshots, combiner):
    """`estimate`'s arguments, for users who differ in noise, drift, echo and interference."""
    rng = np.random.default_rng(seed)
    layout = PilotLayout(pilot_count * spacing + int(rng.integers(spacing)), spacing)
    shape, points = (USERS, snapshots, layout.symbols), None
    sent = normal(rng, USERS, layout.symbols)
    if side:
        levels = 2.0 * np.arange(side) - side + 1
        points = (levels[:, None] + 1j * levels).ravel()
        points /= points.std()
        sent = rng.choice(points, sent.shape)
    pilots = pilot_symbols(layout.pilots, np.arange(USERS), Streams(seed), 0)
    sent[:, layout.pilot_positions] = pilots

    def strength(low, high):
        return 10 ** rng.uniform(low, high, (USERS, 1, 1))

    arriving = sent[:, None] + strength(-2, -0.4) * np.roll(sent, 1, axis=1)[:, None]
    gain = 1 + strength(-2, 0) * normal(rng, USERS, snapshots, 1)
    gain = gain + strength(-4, -1.7) * normal(rng, *shape).cumsum(axis=2)
    other = strength(-2, -0.5) * normal(rng, USERS, snapshots, 1) * normal(rng, *shape)[:, :1]
    phase_cycles = rng.uniform(-2, 2, (USERS, 1, 1)) * np.linspace(0, 1, layout.symbols)
    branches = (gain * arriving + other + strength(-2, 0) * normal(rng, *shape)) * strength(-6, 6)
    branches = (branches * np.exp(2j * np.pi * phase_cycles)).astype(np.complex64)
    return branches, pilots, layout, taps, points, combiner


@given(LINKS)
def test_the_compiled_receiver_matches_its_twin(choices):
    arguments = link(*choices)
    found, twin = estimate(*arguments), estimate_numpy(*arguments)
    agree = np.ones(USERS, bool)
    for name, value in vars(found).items():
        expected = getattr(twin, name)
        assert (value.shape, value.dtype) == (expected.shape, expected.dtype)
        error, size = (abs(x).reshape(USERS, -1).max(axis=1) for x in (value - expected, expected))
        if name == "doppler_cycles_per_symbol":
            size = 1 / arguments[2].symbols
        agree &= error <= 1e-4 * size
    # Rounding can tip a near tie between two decisions, drift rates or windows.
    assert agree.sum() >= USERS - 1


@given(LINKS)
def test_a_user_gets_the_same_bits_in_any_company(choices):
    branches, pilots, *rest = link(*choices)
    together = estimate(branches, pilots, *rest)
    order = np.random.default_rng(choices[0]).permutation(USERS)
    for some in np.split(order, [1, 2, 5]):
        for name, value in vars(estimate(branches[some], pilots[some], *rest)).items():
            np.testing.assert_array_equal(value, getattr(together, name)[some], name)


@pytest.mark.parametrize("combiner", [equal_weights, mmse])
def test_a_nan_shows_and_stays_with_its_user(combiner):
    branches, *rest = link(0, 26, 12, 15, 2, 3, combiner)
    before = estimate(branches, *rest)
    branches[3, 0, 100] = np.nan
    after = estimate(branches, *rest)
    assert np.isnan(after.symbols[3]).any()
    np.testing.assert_array_equal(np.delete(after.symbols, 3, 0), np.delete(before.symbols, 3, 0))
