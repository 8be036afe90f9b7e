"""Rates, segmentation and rate matching, against TS 38.212 written out step by step."""

from importlib.resources import files
from math import ceil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from links import job_of

from channels.sionna_adapter import load_sionna
from linksim.modem.coding import Code
from linksim.plan.modem import _require_lengths
from linksim.scenario.coding import CodingKeys, formats
from linksim.scenario.signal import WaveformKeys

SETS = [[a << j for j in range(8) if a << j <= 384] for a in (2, 3, 5, 7, 9, 11, 13, 15)]


def with_crc(bits):
    """5.1, with the polynomial CRC24B."""
    rest = np.append(bits, np.zeros(24, np.uint8))
    for at in range(len(bits)):
        rest[at + 24 - np.array([24, 23, 6, 5, 1, 0])] ^= rest[at]
    return np.append(bits, rest[-24:])


def circular_buffer(bits, graph):
    """5.3.2, with −1 for a filler bit. Only the table of shifts is taken from Sionna's files."""
    size = len(bits)
    k_b = 22 if graph == 1 else 6 + 2 * (size > 192) + (size > 560) + (size > 640)
    z, i_ls = min((z, i) for i, sizes in enumerate(SETS) for z in sizes if k_b * z >= size)
    text = (files(load_sionna()[1].fec.ldpc.codes) / f"5G_bg{graph}.csv").read_text()
    checks = []
    for cells in (line.split(";") for line in text.splitlines()[2:]):
        checks += [{}] if cells[0] else []
        checks[-1][int(cells[1])] = int(cells[2 + i_ls])
    first = 22 if graph == 1 else 10
    word = np.zeros((first + len(checks), z), int)
    word.ravel()[:size] = bits

    def parity(check):
        return sum(np.roll(word[column], -shift) for column, shift in check.items()) % 2

    # In the sum of the first four checks, all cancels but one shift of the first parity column.
    shifts = [check[first] % z for check in checks[:4] if first in check]
    word[first] = np.roll(sum(map(parity, checks[:4])) % 2, min(shifts, key=shifts.count))
    for check in checks[:3] + checks[4:]:
        word[max(check)] = parity(check)
    assert not any(parity(check).any() for check in checks)
    word.ravel()[size : first * z] = -1
    return word.ravel()[2 * z :]


def as_the_standard_sends(bits, length, q_m):
    size, rate = len(bits), len(bits) / length
    graph = 2 if size <= 292 or (size <= 3824 and rate <= 0.67) or rate <= 0.25 else 1
    most = 8448 if graph == 1 else 3840
    c = 1 if size <= most else ceil(size / (most - 24))
    sent = []
    for r, block in enumerate([bits] if c == 1 else map(with_crc, np.split(bits, c))):
        e = q_m * (
            length // (q_m * c) if r <= c - length // q_m % c - 1 else ceil(length / q_m / c)
        )
        buffer, chosen, j = circular_buffer(block, graph), [], 0
        while len(chosen) < e:
            chosen += [buffer[j % len(buffer)]] * int(buffer[j % len(buffer)] >= 0)
            j += 1
        sent += [chosen[i * e // q_m + j] for j in range(e // q_m) for i in range(q_m)]
    return sent


@pytest.mark.parametrize(
    ("info_bits", "coded_bits", "q_m"),
    [
        (120, 1024, 2),
        (193, 1024, 2),
        (800, 1020, 6),
        (3824, 19120, 2),
        (3840, 19200, 2),
        (3904, 15000, 4),
        (3904, 19524, 4),
    ],
)
def test_the_bits_sent_are_the_standards_and_decode(info_bits, coded_bits, q_m):
    code, rng = Code(info_bits, coded_bits), np.random.default_rng(0)
    bits = rng.integers(0, 2, (1, info_bits), np.uint8)
    sent = code.encode(bits, q_m)
    assert sent[0].tolist() == as_the_standard_sends(bits[0], coded_bits, q_m)
    llrs = 8.0 * sent - 4 + rng.normal(0, 1.5, sent.shape)
    np.testing.assert_array_equal(code.decoder(q_m)(llrs), bits)


def test_mcs_0_sends_its_whole_buffer_before_it_repeats():
    assert job_of({"coding.mcs": 0}).link.code.mother_bits == 920


@pytest.mark.parametrize(
    ("rate", "coded_bits", "info_bits"),
    [(0.1, 1024, 103), ("948/1024", 7200, 6665), ("682.5/1024", 2048, 1365)],
)
def test_rates_at_the_ends_of_the_range_and_as_nr_writes_them(rate, coded_bits, info_bits):
    link = job_of({"coding.rate": rate, "coding.coded_bits": coded_bits}).link
    assert link.code.info_bits == info_bits


@given(st.sampled_from([0.1, 948 / 1024]) | st.floats(0.1, 948 / 1024), st.floats(0, 1))
def test_every_rate_that_the_message_allows_has_a_code(rate, share):
    shortest, longest = ceil(12 / rate), int(8448 / rate)
    coding = CodingKeys(rate=rate, coded_bits=round(shortest * (longest / shortest) ** share))
    (one,) = formats(coding, WaveformKeys())
    _require_lengths(coding, one)
    assert abs(one.info_bits - rate * one.coded_bits) <= 1
    code = Code(one.info_bits, one.coded_bits)
    blocks = code.segments(6) if code.code_blocks > 1 else [code]
    assert sum(block.coded_bits for block in blocks) == one.coded_bits
    for block in blocks:
        assert block.info_bits < block.mother_bits
        assert block.info_bits <= (8448 if block.base_graph == 1 else 3840)
