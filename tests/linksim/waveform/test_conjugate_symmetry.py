"""Precoding by conjugate pairs gives the plain product, and is used only where there are pairs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from links import crowd, normal

from linksim import Scenario
from linksim.link.fast.conjugate_symmetry import pair_weights
from linksim.link.fast.ofdm_array import through_antennas
from linksim.probe import probe

sizes = st.integers(1, 5)


@given(st.integers(0, 10_000), sizes, sizes, sizes, st.booleans(), st.sampled_from([0, 1e-4, 1]))
def test_the_product_is_the_plain_one(seed, snapshots, columns, streams, summed, asymmetry):
    rng = np.random.default_rng(seed)
    steering = crowd(seed, 2, columns, 3).steering if summed else None
    half = normal(rng, snapshots, 3 * columns, streams).astype(complex)
    weights = half + half[::-1, :: -1 if summed else 1].conj()
    weights *= np.exp(2j * np.pi * rng.random(streams))
    weights[0, 0, -1] += asymmetry
    samples = normal(rng, streams, 256)
    exact = steering @ weights @ samples if summed else weights @ samples
    found = through_antennas(samples, weights, steering, None)
    np.testing.assert_allclose(found, exact, rtol=0, atol=3e-6 * exact.std())


@pytest.mark.parametrize("scheme", ["stab+sds", "stab-rzf", "zf+sus", "mrt"])
def test_the_usual_precoders_come_in_pairs(scheme):
    keys = {"schemes": [scheme], "users.served": 8, "csi.angle_error": 0.05}
    precoder = probe(Scenario().replace(keys)).precoder
    assert 2 * len(pair_weights(precoder, across_array=True).places) == precoder[..., 0].size
