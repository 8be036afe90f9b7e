"""Schedulers and precoders, against their textbook forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from links import crowd

from linksim import InputError, Precoder, stages, theory
from linksim.schemes.precoders.base import is_singular
from linksim.schemes.schedulers.builtin import SCHEDULERS
from linksim.schemes.schedulers.semi_orthogonal import select_semi_orthogonal_numpy
from linksim.stages import Request
from linksim.transmitter.registry import PRECODERS

seeds = st.integers(0, 10_000)


@given(seeds, st.integers(1, 4), st.sampled_from([1.0, 0.6, 0.3]))
def test_dirichlet_selection_is_algorithm_1(seed, snapshots, alpha):
    users = crowd(seed, snapshots=snapshots)
    (chosen,) = stages.schedule("sds", users, Request(9, alpha))
    vectors = users.channel().reshape(len(users), -1)
    np.testing.assert_array_equal(chosen, select_semi_orthogonal_numpy(vectors, 9, alpha))


@given(seeds, st.sampled_from([1e-9, 1e-4, 0.3]), st.integers(1, 4))
def test_correlation_is_the_inner_product(seed, width, snapshots):
    users = crowd(seed, width=width, snapshots=snapshots)
    users.doppler_cycles[1:3] = users.doppler_cycles[0] + np.array([1, 1e-5])  # on a grating lobe
    unit = users.channel().reshape(len(users), -1)
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    np.testing.assert_allclose(users.correlation(), np.abs(unit @ unit.conj().T), atol=1e-10)


@pytest.mark.parametrize("name", [name for name in SCHEDULERS if name not in ("rr", "pf")])
@pytest.mark.parametrize("width", [0.0, 0.3])
def test_every_scheduler_serves_that_many_distinct_users(name, width):
    served = np.concatenate(stages.schedule(name, crowd(0, width=width), Request(20)))
    assert len(served) == len(set(served)) == 20


def test_saug_has_as_many_groups_as_the_fullest_bin_has_users():
    users = crowd(3)
    bins = [tuple(b) for b in np.floor(users.spatial_frequency[:20] * [4, 3])]
    groups = stages.schedule("saug", users, Request(20))
    assert len(groups) == max(map(bins.count, bins)) > 1
    assert all(len({bins[user] for user in group}) == len(group) for group in groups)


def test_slots_are_of_near_equal_size():
    assert [len(g) for g in stages.schedule("slots", crowd(0), Request(11, slots=3))] == [4, 4, 3]


@pytest.mark.parametrize("name", [name for name in PRECODERS if name != "fixed"])
def test_every_precoder_sends_unit_power(name):
    precoder = PRECODERS[name](crowd(0, users=5).channel(), 0.1)
    assert np.sum(np.abs(precoder) ** 2) == pytest.approx(3)


def test_schemes_that_need_a_run_say_so():
    with pytest.raises(InputError, match="only a run has"):
        stages.precode("fixed", crowd(0, users=1).spatial().channel())
    with pytest.raises(InputError, match="only inside a run"):
        stages.schedule("pf", crowd(0), Request(4))


@pytest.mark.parametrize(
    ("name", "help_"), [("thp", "modulo"), ("stab-assigned", "assigned phases")]
)
def test_weights_that_need_the_terminals_help_say_so(name, help_):
    channel = crowd(0, users=5).channel()
    with pytest.warns(UserWarning, match=help_):
        np.testing.assert_array_equal(stages.precode(name, channel), PRECODERS[name](channel))


@given(seeds, st.floats(1e-3, 10))
def test_zf_and_rzf_are_the_textbook_inverses(seed, noise):
    channel = crowd(seed, users=8).channel()
    h = channel.reshape(8, -1)
    for name, loading in (("stab", 0), ("stab-rzf", 8 * noise)):
        textbook = h.conj().T @ np.linalg.inv(h @ h.conj().T + loading * np.eye(8))
        textbook *= np.sqrt(3) / np.linalg.norm(textbook)
        np.testing.assert_allclose(
            stages.precode(name, channel, noise).reshape(-1, 8), textbook, atol=1e-8
        )
    sinr = theory.matrix_sinr(channel, stages.precode("stab", channel), noise)
    np.testing.assert_allclose(sinr, theory.gram_sinr(channel, noise), rtol=1e-8)


def test_trap_zf_keeps_its_nulls_where_the_gram_matrix_is_singular():
    channel = crowd(0, users=10, nx=16, ny=1, snapshots=1, width=0.06).channel()
    h = channel[:, 0]
    assert 1e9 < np.linalg.cond(h) < 1e13

    def leakage(weights):
        gains = h @ weights
        return np.linalg.norm(gains / gains[0, 0] - np.eye(10))

    precoder = stages.precode("zf", channel)
    assert leakage(precoder[0]) < 1e-2 and is_singular(channel, precoder)
    assert leakage(h.conj().T @ np.linalg.inv(h @ h.conj().T)) > 0.5


def test_a_malformed_precoder_is_refused():
    with pytest.raises(InputError, match=r"\[snapshot, element, user\] = \(3, 12, 5\)"):
        Precoder(lambda channel, noise: channel)(crowd(0, users=5).channel())
