"""LDPC decoding by belief propagation, with a codeword in each SIMD lane.

Beliefs and messages are likelihood ratios P(1) / P(0), and a check works on P(0) − P(1), which is
tanh(L / 2). So no iteration takes a logarithm. Sum-product multiplies those, and min-sum keeps the
smallest.

A lane takes the next codeword as soon as its own meets every check. Lanes share no value, so a
codeword's result does not depend on the other codewords.
"""

from typing import Any

import numpy as np
from numpy import float32 as f32

from channels.kernels.jit import borrowing, inline, kernel, widest_vectors
from channels.kernels.vectors import (
    LINE_LANES,
    aligned_empty,
    lanes_over,
    larger,
    load_line,
    smaller,
    store,
)
from linksim.modem.graph import Graph

MOST_LLR = 20.0
"""Of a channel value, as in Sionna."""
_CHANNEL = f32(np.exp(MOST_LLR))
_MOST_SOFT_BIT = f32(1 - 2**-23)
"""Of P(0) − P(1): a message stops at 16.6, as Sionna's does in float32."""
_BELIEF = f32(np.exp(66))  # times a message, it still fits a float32
_OFFSET = f32(np.exp(0.5))
"""Min-sum takes this off each message's size."""
_W = LINE_LANES


def decode(
    llrs: np.ndarray, graph: Graph, place: np.ndarray, iterations: int, layered: bool, min_sum: bool
) -> np.ndarray:
    """uint8 [codeword, information bit] from float32 `llrs` [codeword, bit], positive for a 1.

    `place` [bit] is the variable of each; a variable may be sent more than once.
    """
    bits = np.empty((len(llrs), graph.info_bits), np.uint8)
    shape = graph.variables, graph.starts, graph.variable
    _decode(np.ascontiguousarray(llrs, f32), place, shape, iterations, layered, min_sum, bits)
    return bits


@inline
def _ratio(llr: np.float32) -> np.float32:
    """e to the clipped `llr`, to 3e-7, in a form that vectorises."""
    clipped = min(max(llr, f32(-MOST_LLR)), f32(MOST_LLR))
    octaves = np.rint(clipped * f32(1 / np.log(2)))
    x = clipped - octaves * f32(np.log(2))
    series = f32(1 / 24) + x * (f32(1 / 120) + x * f32(1 / 720))
    series = f32(1) + x * (f32(1) + x * (f32(1 / 2) + x * (f32(1 / 6) + x * series)))
    return series * np.int32(np.int32(np.int32(octaves) + 127) << 23).view(f32)


@inline
def _channel_ratios(
    llrs: np.ndarray, place: np.ndarray, ratios: np.ndarray, received: np.ndarray
) -> None:
    """Fill `received` [variable] with the product of the ratios of its repetitions."""
    for n in range(len(place)):
        ratios[n] = _ratio(llrs[n])
    received[:] = 1
    for n in range(len(place)):
        received[place[n]] *= ratios[n]
    for v in range(len(received)):
        received[v] = min(max(received[v], f32(1) / _CHANNEL), _CHANNEL)


@inline
def _within(ratio: Any, most: np.float32) -> Any:
    return smaller(larger(ratio, f32(1) / most), most)


@inline
def _box_plus(a: Any, b: Any, min_sum: bool) -> Any:
    """The box-plus operation: P(0) − P(1) of the modulo-2 sum of two bits."""
    return larger(smaller(a, b), larger(a, b) * f32(-1)) if min_sum else a * b


@borrowing
def _iterate(state: tuple[np.ndarray, ...], layered: bool, min_sum: bool) -> None:
    """One iteration. `limits` holds a new lane's messages at 1; `held` is room for one check."""
    widest_vectors()
    starts, variable, belief, updated, message, limits, held = state
    low, high, one = load_line(limits, 0), load_line(limits, _W), load_line(limits, 2 * _W)
    for check in range(len(starts) - 1):
        first, last = np.intp(starts[check]), np.intp(starts[check + 1])
        before = one * _MOST_SOFT_BIT
        for edge in range(first, last):
            old = smaller(larger(load_line(message, edge * _W), low), high)
            total = load_line(belief, np.intp(variable[np.uintp(edge)]) * _W)
            at = 3 * _W * (edge - first)
            if layered:  # it keeps each message's inverse, which saves a division
                own = total * old
                store(held, at + 2 * _W, own)
                soft_bit = (one - own) / (one + own)
            else:
                soft_bit = (old - total) / (old + total)
            store(held, at, soft_bit)
            store(held, at + _W, before)
            before = _box_plus(before, soft_bit, min_sum)
        after = one
        for edge in range(last - 1, first - 1, -1):
            at, to = 3 * _W * (edge - first), np.intp(variable[np.uintp(edge)]) * _W
            rest = _box_plus(load_line(held, at + _W), after, min_sum)
            after = _box_plus(after, load_line(held, at), min_sum)
            new = (one - rest) / (one + rest)
            if min_sum:
                new = smaller(larger(new * (f32(1) / _OFFSET), one), new * _OFFSET)
            if layered:
                own = load_line(held, at + 2 * _W)
                # A full belief takes no more, or taking the message back would drain it.
                total = _within(own * new, _BELIEF)
                store(belief, to, total)
                new = own / total
            else:
                store(updated, to, _within(load_line(updated, to) * new, _BELIEF))
            store(message, edge * _W, new)


@inline
def _failed_checks(starts: np.ndarray, variable: np.ndarray, hard: np.ndarray, busy: int) -> int:
    """A bit for each lane that fails a check. It stops once all `busy` lanes have."""
    failed = 0
    for check in range(len(starts) - 1):
        parity = 0
        for edge in range(starts[check], starts[check + 1]):
            parity ^= hard[variable[edge]]
        failed |= parity
        if failed & busy == busy:
            break
    return failed


@kernel
def _decode(
    llrs: np.ndarray,
    place: np.ndarray,
    graph: tuple[int, np.ndarray, np.ndarray],
    iterations: int,
    layered: bool,
    min_sum: bool,
    bits: np.ndarray,
) -> None:
    widest_vectors()
    variables, starts, variable = graph
    channel, belief = aligned_empty(variables * _W), aligned_empty(variables * _W)
    updated, message = aligned_empty(variables * _W), aligned_empty(len(variable) * _W)
    held, limits = aligned_empty(3 * _W * np.diff(starts).max()), aligned_empty(3 * _W)
    channel[:] = belief[:] = message[:] = limits[:] = 1
    hard, received = np.empty(variables, np.uint16), np.empty(variables, f32)
    ratios = np.empty(len(place), f32)
    word, age, taken, busy = np.zeros(_W, np.int64), np.zeros(_W, np.int64), 0, 0
    while True:
        for lane in range(_W):
            limits[lane], limits[_W + lane] = 0, np.inf
            if not busy >> lane & 1 and taken < len(llrs):
                _channel_ratios(llrs[taken], place, ratios, received)
                for v in range(variables):
                    belief[np.uintp(v * _W + lane)] = received[v]
                for v in range(0 if layered else variables):
                    channel[np.uintp(v * _W + lane)] = received[v]
                limits[lane] = limits[_W + lane] = 1
                word[lane], age[lane], taken, busy = taken, 0, taken + 1, busy | 1 << lane
        if not busy:
            return
        if not layered:
            for at in range(0, variables * _W, _W):
                store(updated, at, load_line(channel, at))
        state = starts, variable, belief, updated, message, limits, held
        # With its flags as constants, each usual case compiles to a loop without branches.
        if min_sum:
            _iterate(state, layered, True)
        elif layered:
            _iterate(state, True, False)
        else:
            _iterate(state, False, False)
        if not layered:
            belief, updated = updated, belief
        for v in range(variables):
            hard[v] = lanes_over(load_line(belief, v * _W), f32(1))
        failed = _failed_checks(starts, variable, hard, busy)
        for lane in range(_W):
            age[lane] += 1
            if busy >> lane & 1 and (age[lane] == iterations or not failed >> lane & 1):
                out = bits[word[lane]]
                for v in range(len(out)):
                    out[v] = hard[v] >> lane & 1
                busy ^= 1 << lane


def decode_numpy(
    llrs: np.ndarray, graph: Graph, place: np.ndarray, iterations: int, layered: bool, min_sum: bool
) -> np.ndarray:
    """The readable twin of `decode`, in the textbook's logarithms: L = ln P(0) / P(1)."""
    channel = np.zeros((graph.variables, len(llrs)))
    np.subtract.at(channel, place, np.clip(llrs.T, -MOST_LLR, MOST_LLR))
    channel = np.clip(channel, -MOST_LLR, MOST_LLR)
    checks = np.split(graph.variable, graph.starts[1:-1])
    belief, messages = channel.copy(), [np.zeros((len(check), len(llrs))) for check in checks]
    bits, done = np.zeros((len(llrs), graph.info_bits), np.uint8), np.zeros(len(llrs), bool)
    for _ in range(iterations):
        updated = belief if layered else channel.copy()
        for check, message in zip(checks, messages, strict=True):
            own = belief[check] - message
            alone = np.eye(len(check), dtype=bool)[:, :, None]
            others = np.where(alone, np.inf, np.clip(own, -MOST_LLR, MOST_LLR))
            if min_sum:
                size = np.maximum(np.abs(others).min(axis=1) - np.log(_OFFSET), 0)
                message[:] = np.sign(others).prod(axis=1) * size
            else:
                message[:] = 2 * np.arctanh(np.tanh(others / 2).prod(axis=1))
            updated[check] = (own if layered else updated[check]) + message
        belief = updated
        bits[~done] = (belief[: graph.info_bits].T < 0)[~done]
        done |= ~np.any([np.sum(belief[check] < 0, axis=0) % 2 for check in checks], axis=0)
    return bits
