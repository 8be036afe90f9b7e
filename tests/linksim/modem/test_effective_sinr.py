"""The effective SINR of a codeword whose subcarriers fade differently."""

import numpy as np
import pytest
from links import db, normal, records

from linksim.link import sounding
from linksim.modem.effective_sinr import effective_sinr
from linksim.modem.modulation import Modulation


def sampled_information(name, sinr):
    """Bits per symbol, from noisy samples of the whole constellation."""
    points, rng = Modulation(name).points, np.random.default_rng(0)
    noise, sinr = normal(rng, 20_000), np.resize(sinr, 20_000)
    distances = (rng.choice(points, 20_000)[:, None] - points) * np.sqrt(sinr)[:, None]
    likelihoods = np.exp(np.abs(noise[:, None]) ** 2 - np.abs(distances + noise[:, None]) ** 2)
    return -np.log2(likelihoods.mean(axis=1)).mean()


@pytest.mark.parametrize(("name", "bits"), [("qpsk", 2), ("16qam", 4), ("64qam", 6)])
def test_it_carries_the_same_information(name, bits):
    sinr = np.array([0.1, 2, 30, 300])
    flat, faded = (sampled_information(name, one) for one in (effective_sinr(sinr, bits), sinr))
    # A sample's information has a deviation of under 2.5 bits.
    assert flat == pytest.approx(faded, abs=4 * 2.5 / np.sqrt(20_000))
    assert sampled_information(name, 1 / np.mean(1 / sinr)) < faded - 0.5


@pytest.mark.parametrize("bits", [2, 8])
def test_a_flat_channel_keeps_its_sinr(bits):
    sinr = np.logspace(-6, 6, 13)
    np.testing.assert_allclose(db(effective_sinr(np.outer(sinr, [1, 1]), bits)), db(sinr))


def test_faded_subcarriers_no_longer_decide_the_mcs(monkeypatch):
    keys = {"schemes": ["tdma"], "users.served": 8, "array.nx": 1, "array.ny": 1}
    keys |= {"waveform.type": "cp-ofdm", "fading.model": "ntn-tdl-a", "fading.delay_spread_ns": 200}
    keys |= {"users.max_speed_mps": 0, "link.esn0_db": 14, "coding.mcs": "auto"}
    found = records(keys | {"run.frames_per_drop": 4}, 4)
    errors, blocks = found["block_errors"].sum(), found["blocks"].sum()
    assert errors < 0.1 * blocks + 3 * np.sqrt(0.09 * blocks)
    monkeypatch.setattr(sounding, "effective_sinr", lambda sinr, _: 1 / np.mean(1 / sinr, axis=-1))
    by_error_power = records(keys | {"run.frames_per_drop": 4}, 4)
    assert found["goodput"].sum() > 1.1 * by_error_power["goodput"].sum()
