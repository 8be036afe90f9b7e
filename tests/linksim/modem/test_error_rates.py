"""Counted errors against exact values, uncoded and coded."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import linksim
from channels.sionna_adapter import load_sionna
from linksim import theory
from linksim.modem import error_probability
from linksim.modem.batching import Batches
from linksim.modem.coding import Code
from linksim.sionna_adapter import Compiled
from linksim.stages import Modulation

# One user at the centre of the cell, moving, with no fading: an AWGN channel.
AWGN = linksim.Scenario(
    schemes=["stab"],
    array={"nx": 2, "ny": 2},
    geometry={"cell_half_width_km": 0},
    users={"candidates": 1, "served": 1},
    fading={"model": "none"},
)
ESN0_DB = {"bpsk": 4, "qpsk": 7, "8psk": 12, "16qam": 14, "64qam": 20, "256qam": 26}
ESN0_DB |= {"16apsk": 15, "32apsk": 18}
Q = stats.norm.sf


def test_awgn_ber_is_the_textbook_value():
    snr = 10 ** (np.arange(-10, 25, 2) / 10)
    x = np.sqrt(snr / 5)
    np.testing.assert_allclose(theory.awgn_ber("bpsk", snr), Q(np.sqrt(2 * snr)))
    np.testing.assert_allclose(theory.awgn_ber("qpsk", snr), Q(np.sqrt(snr)))
    np.testing.assert_allclose(
        theory.awgn_ber("16qam", snr), (3 * Q(x) + 2 * Q(3 * x) - Q(5 * x)) / 4
    )


@pytest.mark.parametrize("snr", [0.3, 3, 30, 150])
def test_8psk_ber_is_the_integral_of_the_phase_density(snr):
    def density(angle):
        x = np.sqrt(2 * snr) * np.cos(angle)
        return np.exp(-snr) / (2 * np.pi) * (1 + x * Q(-x) / stats.norm.pdf(x))

    edges = np.pi / 8 * np.array([1, 3, 5, 7, 8])
    sectors = [integrate.quad(density, *edges[i : i + 2], epsabs=1e-20)[0] for i in range(4)]
    exact = 2 * np.dot(sectors, [1, 2, 2, 2]) / 3
    assert theory.awgn_ber("8psk", snr) == pytest.approx(exact, rel=1e-4)


@given(st.sampled_from(["bpsk", "qpsk", "16qam", "64qam"]), st.integers(0, 99), st.floats(0.02, 1))
def test_polygon_and_grid_integrals_agree(name, seed, sigma):
    rng, modulation = np.random.default_rng(seed), Modulation(name)
    labels = rng.integers(len(modulation.points), size=20)
    symbols = modulation.points[labels] + 0.2 * (rng.normal(size=20) + 1j * rng.normal(size=20))
    arguments = modulation, symbols, labels, np.full(20, sigma)
    np.testing.assert_allclose(
        error_probability.wrong_bits_in_polygons(*arguments),
        error_probability.wrong_bits_on_grid(*arguments),
        rtol=2e-3,
        atol=1e-15,
    )


@pytest.mark.parametrize("name", ESN0_DB)
def test_measured_ber_is_the_awgn_value(name):
    changes = {"waveform.modulation": name, "link.esn0_db": ESN0_DB[name], "run.drops": 4}
    more = {"stab.snapshot_us": 2000, "users.max_speed_mps": 50, "run.frames_per_drop": 3}
    found = linksim.run(AWGN.replace(changes | more)).squeeze()
    expected, stronger = found["bits"].item() * theory.awgn_ber(
        name, 10 ** ((ESN0_DB[name] + np.array([0, 0.5])) / 10)
    )
    # A wrong symbol can hold two wrong bits, which at most doubles the variance.
    tolerance = 4 * np.sqrt(2 * expected)
    assert abs(found["bit_errors"] - expected) < tolerance < abs(found["bit_errors"] - stronger)
    assert found["ber_analytic"] * found["bits"] == pytest.approx(expected, rel=1e-5)
    assert found["symbol_errors"] <= found["bit_errors"] < 1.5 * found["symbol_errors"]


@pytest.mark.parametrize("name", ESN0_DB)
def test_detection_inverts_mapping(name):
    modulation = Modulation(name)
    bits = np.random.default_rng(0).integers(2, size=(3, 240 * modulation.bits_per_symbol))
    np.testing.assert_array_equal(modulation.detect(modulation.map(bits)), bits)
    assert np.mean(np.abs(modulation.points) ** 2) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("name", ["bpsk", "qpsk", "64qam", "16apsk"])
def test_llrs_are_the_exact_ones(name):
    modulation, rows = Modulation(name), np.random.default_rng(0).uniform(-1, 1, (50, 3))
    rows[:, 2] = 0.2 + rows[:, 2] ** 2
    distance = np.abs(rows[:, :1] + 1j * rows[:, 1:2] - modulation.points)
    likelihood, ones = (
        np.exp(-(distance**2) / rows[:, 2:]),
        modulation.detect(modulation.points[:, None]),
    )
    exact = np.log(likelihood @ ones) - np.log(likelihood @ (1 - ones))
    np.testing.assert_allclose(modulation.soft_demapper(rows), exact, atol=1e-4)


@pytest.mark.parametrize("name", ["qpsk", "16qam", "8psk"])
def test_semi_analytic_ber_agrees_with_counting_under_interference(name):
    changes = {"waveform.modulation": name, "run.semi_analytic": True, "run.drops": 6}
    scenario = linksim.Scenario(schemes=["stab-rzf"], run={"engine": "beam"}).replace(changes)
    found = linksim.run(scenario).squeeze()
    expected = found["ber_semi_analytic"] * found["bits"]
    assert abs(found["bit_errors"] - expected) < 4 * np.sqrt(2 * expected)


def test_semi_analytic_ber_reaches_1e_12():
    esn0_db = 20 * np.log10(stats.norm.isf(1e-12))
    changes = {"link.esn0_db": esn0_db, "run.semi_analytic": True, "run.drops": 5}
    found = linksim.run(AWGN.replace(changes)).squeeze()
    assert found["ber_semi_analytic"] == pytest.approx(1e-12, rel=0.02)
    assert np.isnan(found["ber"]) and found["ber_high"] > 1 / found["bits"]


def test_coded_link_matches_the_reference_curve():
    reference = pd.read_csv(Path(__file__).parents[2] / "data/ldpc_bler.csv", comment="#")
    reference = reference[reference.ebn0_db.isin([0.5, 1.0, 1.5])]
    coded = {"coding.code": "ldpc", "waveform.modulation": "bpsk", "run.frames_per_drop": 105}
    coded |= {"run.min_errors": 100, "run.min_drops": 10, "run.drops": 150}
    found = linksim.run(AWGN.replace(coded | {"sweep.link.ebn0_db": reference.ebn0_db.values}))
    errors, blocks = reference.block_errors, reference.frames
    low = stats.beta.ppf(0.025, errors, blocks - errors + 1)
    high = stats.beta.ppf(0.975, errors + 1, blocks - errors)
    ours = found.squeeze()
    assert np.all((ours["bler_low"].values < high) & (low < ours["bler_high"].values))
    assert np.all(ours["bler_low"].values[:-1] > high[1:])  # a shift of one point would show
    np.testing.assert_allclose(ours["goodput"], 0.5 / 3 * (1 - ours["bler"]), rtol=1e-5)


@pytest.mark.parametrize("name", ["8psk", "16qam"])
def test_codewords_span_frames_for_many_users(name):
    coded = {"coding": {"code": "ldpc"}, "waveform.modulation": name, "run.drops": 2}
    users = {"users.served": 3, "users.candidates": 3, "schemes": ["zf+slots"]}
    short = {"stab.snapshot_us": 10, "sweep.link.esn0_db": [0, 12]}
    found = linksim.run(AWGN.replace(coded | users | short)).squeeze()
    assert found["blocks"].values.tolist() == [6, 6]
    assert found["block_errors"].values.tolist() == [6, 0] and found["symbol_errors"][1] > 0


def test_min_sum_decodes():
    code = {"code": "ldpc", "decoder": "min-sum", "info_bits": 100, "coded_bits": 208}
    found = linksim.run(AWGN.replace({"coding": code, "link.ebn0_db": 4.5, "run.drops": 30}))
    assert found["bit_errors"] < 0.05 * found["symbol_errors"]


def test_interleaver_is_the_5g_one():
    encoder = load_sionna()[1].fec.ldpc.LDPC5GEncoder(100, 208, num_bits_per_symbol=4)
    np.testing.assert_array_equal(Code(100, 208).interleaver(4), encoder.out_int)


@given(st.lists(st.integers(1, 30), min_size=1, max_size=12))
def test_batches_deliver_every_row_in_order(sizes):
    batches, delivered = Batches(Compiled(lambda rows: -rows, (8,), int)), []
    pieces = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    for piece in pieces:
        batches.submit(piece, delivered.append)
    batches.flush()
    assert [list(-piece) for piece in pieces] == list(map(list, delivered))


@pytest.mark.parametrize(
    ("info_bits", "coded_bits"), [(720, 3600), (12, 60), (12, 20), (3825, 11475)]
)
def test_the_longest_and_shortest_codes_run(info_bits, coded_bits):
    coding = {"code": "ldpc", "info_bits": info_bits, "coded_bits": coded_bits}
    scenario = linksim.Scenario(
        coding=coding, users={"served": 2}, run={"drops": 1, "engine": "beam"}
    )
    results = linksim.run(scenario)
    assert results["blocks"] > 0 and results["block_errors"] == 0
