"""The kernel for the LLRs of square QAM, against its twin and against Sionna's demapper."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linksim
from linksim import sionna_adapter
from linksim.modem.modulation import Modulation
from linksim.modem.modulo_constellation import ModuloConstellation
from linksim.modem.qam_llrs import axis_levels, qam_llrs_numpy


@pytest.mark.parametrize("name", ["16qam", "64qam", "256qam"])
@given(
    seed=st.integers(0, 99),
    symbols=st.integers(1, 300),
    spread=st.sampled_from([0, 0.01, 0.3, 100]),
    decade=st.integers(-25, 25),
)
def test_llrs_are_sionnas_and_the_twins(name, seed, symbols, spread, decade):
    rng, modulation = np.random.default_rng(seed), Modulation(name)
    sent = rng.choice(np.append(modulation.points, 0), symbols)
    samples = np.stack([sent.real, sent.imag], 1) + spread * rng.normal(size=(symbols, 2))
    variance = 10 ** (decade + rng.uniform(-3, 3, (symbols, 1)))
    rows = np.float32(np.hstack([samples, variance]))
    found = modulation.soft_demapper.function(rows)
    # An LLR is a difference of squared distances over the variance, and each is rounded to float32.
    tolerance = 3e-6 * (1 + (np.abs(samples).max(1, keepdims=True) + 1.2) ** 2 / variance)
    twin = qam_llrs_numpy(rows, axis_levels(modulation.points))
    assert np.all(np.abs(found - twin) <= tolerance)
    assert np.all(np.abs(found - modulation.demapper("sionna")(rows)) <= tolerance)


def test_no_noise_gives_finite_llrs_and_a_nan_is_not_hidden():
    qam = Modulation("64qam")
    rows = np.stack([qam.points.real, qam.points.imag, np.zeros(64, np.float32)], 1)
    llrs = qam.soft_demapper(rows)
    assert np.isfinite(llrs).all()
    np.testing.assert_array_equal(qam.labels(llrs > 0).ravel(), np.arange(64))
    assert np.isnan(qam.soft_demapper(np.float32([[np.nan, np.nan, 1], [0, 0, np.nan]]))).all()


def test_the_modulo_keeps_its_own_demapper():
    folded, rows = ModuloConstellation("16qam"), np.float32([[1.2, -1.2, 0.1]])
    np.testing.assert_array_equal(folded.demapper("sionna")(rows), folded.soft_demapper(rows))


def test_the_key_chooses_sionna_which_fails_the_same_blocks(monkeypatch):
    calls, theirs = [], sionna_adapter.soft_demapper
    monkeypatch.setattr(sionna_adapter, "soft_demapper", lambda *a: calls.append(a) or theirs(*a))
    changes = {"waveform.modulation": "16qam", "coding.code": "ldpc", "link.tx_power_dbm": 37}
    scenario = linksim.Scenario(run={"drops": 2, "frames_per_drop": 4, "engine": "beam"})
    ours = linksim.run(scenario.replace(changes))
    assert not calls
    sionnas = linksim.run(scenario.replace(changes | {"coding.demapper": "sionna"}))
    assert calls
    assert 0 < ours["block_errors"].item() == sionnas["block_errors"].item() < ours["blocks"].item()
