"""Our decoder against its twin, Sionna's, and published error rates."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from channels.kernels.vectors import LANES
from channels.sionna_adapter import load_sionna
from linksim import sionna_adapter
from linksim.modem import labels
from linksim.modem.coding import Code
from linksim.modem.decoder import decode, decode_numpy
from linksim.modem.graph import tanner_graph
from linksim.modem.modulation import Modulation
from linksim.modem.waterfall import block_error_rate

seeds = st.integers(0, 10_000)


def received(code, name, snr_db, words, seed=0):
    """Information bits, and their codewords' LLRs in the order of sending."""
    rng, modulation, variance = np.random.default_rng(seed), Modulation(name), 10 ** (-snr_db / 10)
    sent = rng.integers(0, 2, (words, code.info_bits), np.uint8)
    symbols = modulation.map(code.encode(sent, modulation.bits_per_symbol))
    symbols += rng.normal(0, (variance / 2) ** 0.5, (*symbols.shape, 2)).view(complex)[..., 0]
    rows = labels.with_variance(symbols, np.full((words, 1), variance))
    return sent, modulation.soft_demapper(rows).reshape(words, -1)


def uncompiled(body, shape, dtype):
    constant = load_sionna()[0].constant
    return sionna_adapter.Compiled(lambda batch: body(constant(batch)).numpy(), shape, dtype)


@given(seeds, st.booleans(), st.booleans(), st.integers(1, 6))
def test_the_kernel_is_its_twin(seed, layered, min_sum, iterations):
    graph, (_, llrs) = tanner_graph(40, 100, 2), received(Code(40, 100), "bpsk", -2, 20, seed)
    arguments = (
        llrs,
        graph,
        graph.first_sent + np.arange(100, dtype=np.uint32),
        iterations,
        layered,
        min_sum,
    )
    # A belief within rounding of even odds can fall either way; min-sum makes exact ties.
    assert np.mean(decode(*arguments) != decode_numpy(*arguments)) < (0.02 if min_sum else 0.002)


@given(seeds, st.sampled_from(["sum-product", "min-sum", "layered"]))
def test_a_codeword_does_not_depend_on_its_company(seed, name):
    code = Code(40, 100, 20, name)
    (sent, llrs), rng = received(code, "bpsk", -3, 70, seed), np.random.default_rng(seed)
    llrs[::9] *= 1e6
    together, some = code.decoder(1).function(llrs), rng.permutation(70)[: rng.integers(1, 70)]
    assert (together != sent).any()
    np.testing.assert_array_equal(code.decoder(1).function(llrs[some]), together[some])


@pytest.mark.parametrize(
    ("info_bits", "coded_bits", "name", "snr_db"),
    [(512, 1024, "qpsk", 1.3), (800, 1020, "64qam", 16.4), (60, 512, "qpsk", -6)],
    ids=["base graph 2", "base graph 1, 64-QAM", "repeated bits"],
)
def test_the_same_blocks_fail_as_under_sionna(info_bits, coded_bits, name, snr_db, monkeypatch):
    ours, theirs = (Code(info_bits, coded_bits, 20, which) for which in ("sum-product", "sionna"))
    (sent, llrs), bits = received(ours, name, snr_db, 256), Modulation(name).bits_per_symbol
    if ours != Code():  # XLA takes seconds to compile each code
        monkeypatch.setattr(sionna_adapter, "_compile", uncompiled)
    failed = [(code.decoder(bits)(llrs) != sent).any(axis=1) for code in (ours, theirs)]
    assert 10 < failed[1].sum() < 200
    assert np.count_nonzero(failed[0] != failed[1]) <= 1


def test_min_sum_is_sionnas_offset_min_sum():
    code = Code(512, 1024, 20, "min-sum")
    sent, llrs = received(code, "bpsk", -1.6, 256)
    ldpc = load_sionna()[1].fec.ldpc
    decoder = ldpc.LDPC5GDecoder(ldpc.LDPC5GEncoder(512, 1024), cn_update="offset-minsum")
    theirs = decoder(llrs).numpy()
    failed = [(bits != sent).any(axis=1) for bits in (code.decoder(1)(llrs), theirs)]
    assert failed[1].sum() > 10 and np.count_nonzero(failed[0] != failed[1]) <= 1


@pytest.mark.parametrize(("ebn0_db", "published"), [(1.5, 0.194), (1.75, 0.0546), (2, 0.00856)])
def test_layered_is_no_worse_than_published_layered_min_sum(ebn0_db, published):
    """aff3ct/error_rate_references, 10 iterations. Ten flooding iterations are far worse."""
    layered, flooding = (
        block_error_rate(Modulation("qpsk"), Code(512, 1024, 10, name), ebn0_db, 20_000)
        for name in ("layered", "sum-product")
    )
    assert layered < published < flooding


def test_sum_product_meets_the_published_curve_at_4e_4():
    """aff3ct/error_rate_references: 100 errors in 245 163 blocks at 2.25 dB."""
    blocks = 50_000
    errors = round(block_error_rate(Modulation("qpsk"), Code(), 2.25, blocks) * blocks)
    assert stats.binomtest(errors, errors + 100, blocks / (blocks + 245_163)).pvalue > 1e-3


@pytest.mark.parametrize("name", ["sum-product", "min-sum", "layered"])
def test_sure_but_wrong_bits_are_corrected(name):
    """Beliefs and messages are all at their limits here."""
    code = Code(512, 1024, 50, name)
    sent, llrs = received(code, "bpsk", 40, 200)
    llrs[np.random.default_rng(1).random(llrs.shape) < 0.01] *= -1
    ours, theirs = code.decoder(1)(llrs), Code(512, 1024, 20, "sionna").decoder(1)(llrs)
    assert np.sum(ours != sent) <= np.sum(theirs != sent) < 10


@given(seeds, st.sampled_from([(40, 100), (130, 204), (30, 270)]), st.sampled_from([1, 2, 6]))
def test_the_tabulated_encoder_is_sionnas(seed, lengths, bits):
    code = Code(*lengths)
    sent = np.random.default_rng(seed).integers(0, 2, (5, code.info_bits), np.uint8)
    theirs = np.tile(sionna_adapter.ldpc_encoder(*code.mother)(sent), 2)
    np.testing.assert_array_equal(
        coded := code.encode(sent, bits), theirs[:, code.interleaver(bits)]
    )
    np.testing.assert_array_equal(
        labels.join_bits(coded.copy(), 16, bits),
        coded[:, : 16 * bits].reshape(5, 16, bits) @ 2 ** np.arange(bits)[::-1],
    )


WITHOUT_AVX512 = """
import sys, numpy as np
from channels.kernels.vectors import LANES
from linksim import stages
from linksim.modem.decoder import decode
from linksim.modem.graph import Graph
from linksim.waveform.single_carrier.pulse import closed_form_taps, sionna_adapter
from linksim.waveform.single_carrier.transmit import transmit_numpy
assert LANES == 16
given = np.load(sys.argv[1])
graph = Graph(40, int(given["variable"].max()) + 1, given["starts"], given["variable"], 0)
assert (decode(given["llrs"], graph, given["place"], 20, True, False) == given["bits"]).all()
sionna_adapter.root_raised_cosine = lambda *_: closed_form_taps(stages.Pulse())  # spares TensorFlow
symbols, precoder = given["llrs"][:3] + 1j * given["llrs"][3:6], np.ones((2, 5, 3)) / 30
sent = stages.transmit(symbols, precoder, stages.Pulse())
assert np.allclose(sent, transmit_numpy(symbols, precoder, stages.Pulse()), atol=1e-4)
combined = stages.combine(sent, stages.Pulse(), 2)
assert np.allclose(combined, precoder[0] @ symbols * 2**0.5, atol=0.02)
"""


@pytest.mark.skipif(LANES == 16, reason="Every other test runs without AVX-512 here.")
def test_the_kernels_run_without_avx512(tmp_path):
    graph, (sent, llrs) = tanner_graph(40, 100, 2), received(Code(40, 100), "bpsk", 3, 40)
    place = graph.first_sent + np.arange(100, dtype=np.uint32)
    np.savez(
        tmp_path / "given",
        llrs=llrs,
        bits=sent,
        place=place,
        starts=graph.starts,
        variable=graph.variable,
    )
    oldest = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", WITHOUT_AVX512, tmp_path / "given.npz"]
    subprocess.run(command, env=os.environ | oldest, check=True)
