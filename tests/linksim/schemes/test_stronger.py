"""The designs that load the power, fold, assign turns, exchange users or protect other cells."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from links import crowd

from channels.geometry.cells import grid_places
from channels.streams import Streams
from linksim.modem.modulo import modulo_rate
from linksim.schemes.precoders import assigned_phases, power_allocation
from linksim.schemes.precoders.base import Precoder
from linksim.schemes.precoders.context import PrecoderContext
from linksim.schemes.precoders.phase_search import search_phases_numpy
from linksim.schemes.precoders.slnr import CoChannelCells
from linksim.schemes.schedulers import builtin as schedulers
from linksim.stages import Request, precode
from linksim.theory import gram_sinr, matrix_sinr, sum_capacity
from linksim.transmitter.registry import PRECODERS

quick = settings(max_examples=25)
seeds, noises = st.integers(0, 999), st.sampled_from([1e-3, 0.1, 3, 100])


def plan(name, channel, noise, others=()):
    return PRECODERS[name].plan(
        channel, noise, PrecoderContext(Streams(), 0, (CoChannelCells([channel, *others]), 0))
    )


def rate(channel, weights, noise):
    return np.log2(1 + matrix_sinr(channel, weights, noise)).sum()


def folded_sinr(design, channel, noise):
    coupling = channel[:, 0] @ design.weights[0]
    power = abs(coupling - coupling.diagonal()[:, None] * design.feedback(channel)) ** 2
    return power.diagonal() / (power.sum(axis=1) - power.diagonal() + noise)


@quick
@given(seeds, st.integers(1, 9), noises)
def test_no_shift_of_power_improves_water_filling(seed, users, noise):
    channel = crowd(seed, users).channel()
    weights, beams = precode("stab-wf", channel, noise), precode("stab", channel)
    beams /= np.linalg.norm(beams, axis=(0, 1))
    power = np.linalg.norm(weights, axis=(0, 1)) ** 2
    for other in np.random.default_rng(seed).dirichlet(np.full(users, 0.3), 20):
        shifted = beams * np.sqrt(0.99 * power + 0.03 * other)
        assert rate(channel, shifted, noise) < rate(channel, weights, noise) + 1e-9


@quick
@given(seeds, st.integers(1, 20), st.sampled_from([1, 3]), noises)
def test_wmmse_meets_its_twin_between_its_start_and_capacity(seed, users, snapshots, noise):
    channel = crowd(seed, users, snapshots=snapshots).channel()
    found = rate(channel, precode("stab-wmmse", channel, noise), noise)
    twin = rate(channel, Precoder(power_allocation.wmmse_numpy)(channel, noise), noise)
    assert found == pytest.approx(twin, rel=2e-3)
    assert found > rate(channel, precode("stab-rzf", channel, noise), noise) * (1 - 1e-3)
    assert found / snapshots < sum_capacity(channel, noise) + 1e-6


@quick
@given(seeds, st.integers(1, 12))
def test_thp_gives_each_user_what_the_earlier_ones_leave(seed, users):
    channel = crowd(seed, users, snapshots=1, width=0.5).channel()
    design, left = plan("thp", channel, 0.1), channel[:, 0].copy()
    sinr = folded_sinr(design, channel, 0.1)
    for user in design.modulo_order:
        energy = np.sum(abs(left) ** 2, axis=1)
        assert energy[user] == pytest.approx(energy.max())
        assert sinr[user] == pytest.approx(energy[user] / users / 0.1, rel=1e-6)
        left -= np.outer(left @ left[user].conj(), left[user]) / energy[user]


@quick
@given(seeds, st.integers(1, 20), noises)
def test_thp_mmse_has_the_sinrs_of_its_dual_uplink(seed, users, noise):
    channel = crowd(seed, users, snapshots=1).channel()
    design = plan("thp-mmse", channel, noise)
    sinr, rows = folded_sinr(design, channel, noise), channel[:, 0]
    served, order = np.flatnonzero(sinr), design.modulo_order.tolist()
    linear = [user for user in served if user not in order]
    for user in served:
        heard = [*linear, *order[: order.index(user)]] if user in order else set(linear) - {user}
        others = rows[list(heard)]
        covariance = others.conj().T @ others + len(served) * noise * np.eye(12)
        expected = rows[user] @ np.linalg.solve(covariance, rows[user].conj())
        assert sinr[user] == pytest.approx(expected.real, rel=1e-6)
    total = np.where(design.has_modulo, modulo_rate(sinr), np.log2(1 + sinr)).sum()
    assert total < sum_capacity(channel, noise) + 1e-6


@quick
@given(seeds, st.integers(1, 12), st.integers(1, 5))
def test_no_single_turn_improves_the_assigned_ones(seed, users, snapshots):
    users = crowd(seed, users, nx=6, ny=6, snapshots=snapshots)
    design = assigned_phases.assigned(users.channel(), 0.0)
    twin = assigned_phases.assigned(users.channel(), 0.0, search_phases_numpy)

    def sinr(cycles):
        return gram_sinr(replace(users, doppler_cycles=cycles).channel(), 1.0)

    best = sinr(design.turn_cycles)
    assert best == pytest.approx(sinr(twin.turn_cycles), rel=1e-3)
    for user, turn in itertools.product(np.eye(len(users), dtype=bool), np.arange(16) / 16):
        assert sinr(np.where(user, turn, design.turn_cycles)) < 1.01 * best


@settings(max_examples=10)
@given(seeds, st.integers(1, 10), st.integers(1, 4))
def test_no_single_exchange_improves_the_slots(seed, served, slots):
    users, request = crowd(seed, 12, nx=6, ny=6, snapshots=1), Request(served, 1.0, slots)
    groups, channel = schedulers.exchange(users, request), users.channel()

    def worth(groups):
        return sum(len(group) * np.log(gram_sinr(channel[group], 1.0)) for group in groups)

    assert len(set(np.concatenate(groups))) == served
    assert worth(groups) >= worth(schedulers.slots(users, request)) - 1e-9
    for one, other in itertools.combinations(range(12), 2):
        swap = np.arange(12)
        swap[[one, other]] = other, one
        assert worth([swap[group] for group in groups]) < worth(groups) + 1e-3


@quick
@given(seeds, st.integers(0, 40), st.sampled_from([1e-10, 1e-3, 3]))
def test_slnr_is_its_formula(seed, others, noise):
    channel = crowd(seed, 5 + others).channel()
    rows = channel.reshape(5 + others, -1)
    left, values, right = np.linalg.svd(rows, full_matrices=False)
    expected = (right.conj().T * values / (values**2 + 5 * noise)) @ left[:5].conj().T
    cells = [channel[5:]] if others else []
    weights = plan("stab-slnr", channel[:5], noise, cells).weights.reshape(-1, 5)
    np.testing.assert_allclose(weights, expected * 3**0.5 / np.linalg.norm(expected), atol=1e-6)


@quick
@given(seeds, st.integers(1, 8), st.sampled_from([0.5, 1.0]))
def test_joint_schedulers_alone_are_their_twins(seed, served, alpha):
    users, request = crowd(seed), Request(served, alpha)
    for one, twin in (("joint", "sds"), ("joint-slots", "slots")):
        found, expected = (schedulers.SCHEDULERS[name](users, request) for name in (one, twin))
        assert list(map(list, found)) == list(map(list, expected))


def test_joint_selection_leaves_a_neighbours_user_alone():
    users = crowd(1, 20)
    (ours,), (theirs,) = schedulers.joint.together([users, users], [(0, 0), (1, 0)], Request(6))
    assert len(ours) == len(theirs) == 6 and not set(ours) & set(theirs)


@pytest.mark.parametrize("served", [1, 4])
def test_cells_stagger_their_fuller_slots(served):
    grid = [(0, 0), *grid_places(1, "square")]
    schedules = schedulers.joint_slots.together([crowd(n) for n in range(9)], grid, Request(served))
    sizes = np.array([list(map(len, groups)) for groups in schedules])
    assert (sizes.sum(axis=1) == served).all() and (sizes.sum(axis=0) == 3 * served).all()
    beside = 1 + np.flatnonzero(np.abs(grid[1:]).sum(axis=1) == 1)
    assert sizes[0].argmax() == 0 and sizes[beside].argmax(axis=1).all()
