"""The receiver's pilot-aided and decision-directed stages, in one compiled call."""

from functools import cache
from typing import NamedTuple

import numpy as np

from channels.kernels.jit import kernel
from linksim.receiver.decisions import DECISION_DIRECTED_MARGIN, NOISE_ESTIMATE_MARGIN
from linksim.receiver.doppler import PADDING
from linksim.receiver.single_carrier.equalizer import KNOWN_PER_TAP
from linksim.receiver.single_carrier.simd import doppler
from linksim.receiver.single_carrier.simd.equalizer import equalize
from linksim.receiver.single_carrier.simd.known import Known
from linksim.receiver.single_carrier.simd.numbers import (
    WIDTH,
    Lanes,
    Mask,
    Table,
    any_lane,
    at_most,
    double,
    get_lane,
    power,
    set_lane,
    simd_function,
    single,
    sqrt,
    table,
    where,
)
from linksim.receiver.single_carrier.simd.tracking import remove_gain
from linksim.receiver.single_carrier.simd.weights import adaptive_weights, doppler_mix, weigh
from linksim.receiver.single_carrier.tracking import process_noises
from linksim.receiver.weights import MIX_PADDING
from linksim.waveform.pilot_layout import PilotLayout


class Grids(NamedTuple):
    """What a pilot layout fixes: its positions, and the Dopplers and process noises to try."""

    pilots: Known
    data_positions: np.ndarray
    roots: np.ndarray
    mix_roots: np.ndarray
    prior: np.ndarray
    process_noises: np.ndarray


@cache
def grids_for(layout: PilotLayout) -> Grids:
    count = layout.pilots
    fine, coarse = np.fft.fftfreq(PADDING * count), np.fft.fftfreq(MIX_PADDING * count)
    return Grids(
        Known(int(layout.pilot_positions[0]), layout.spacing, count, layout.symbols),
        layout.data_positions,
        np.exp(-2j * np.pi * fine).astype(np.complex64),
        np.exp(-2j * np.pi * coarse).astype(np.complex64),
        np.log1p((fine * count) ** 2).astype(np.float32),
        process_noises(layout.symbols),
    )


@kernel
def run(
    branches: np.ndarray,
    pilots: np.ndarray,
    grids: Grids,
    taps: int,
    points: np.ndarray,
    margin: float,
    weights: np.ndarray | None,
    data: np.ndarray,
    figures: np.ndarray,
) -> None:
    """Fill `data` [user, data symbol], `figures` [(noise, Doppler, gain), user] and `weights`.

    `branches` is [user, snapshot, symbol]. With no `weights` [user, block, snapshot] there is one
    snapshot, and the MMSE combiner is not compiled. A `margin` of 0 takes no decisions.
    """
    users, size, count = branches.shape
    at_pilots, everywhere = grids.pilots, Known(0, 1, count, count)
    snapshots, sent = table(np.complex64, size, count), table(np.complex64, at_pilots.number, 1)
    found = table(np.complex128, 3, 1)
    for first in range(0, users, WIDTH):
        for lane in range(WIDTH):
            user = min(first + lane, users - 1)
            for i in range(size):
                for n in range(count):
                    set_lane(snapshots, (i, n), lane, branches[user, i, n])
            for n in range(at_pilots.number):
                set_lane(sent, n, lane, pilots[user, n])
        rms = _normalize(snapshots, size * count)

        received = snapshots
        if weights is None:
            cycles = _search(snapshots, sent, at_pilots, grids)
        else:
            blocks, dense = weights.shape[1], Known(0, 1, at_pilots.number, at_pilots.number)
            mix = doppler_mix(snapshots, sent, at_pilots, size, grids.mix_roots)
            cycles = doppler.refine(mix, sent, dense, _search(mix, sent, dense, grids))
            cycles = cycles / at_pilots.step
            estimated = adaptive_weights(snapshots, sent, at_pilots, cycles, size, blocks)
            received = weigh(snapshots, estimated, count, size, blocks)
        symbols, cycles, gain = _fit(received, sent, at_pilots, cycles, taps, grids, rms > 0)
        noise = _error_power(symbols, sent, at_pilots)

        reliable = margin > DECISION_DIRECTED_MARGIN * noise
        if any_lane(reliable):
            decided = _decide(symbols, points, sent, at_pilots)
            if weights is not None:
                refined = adaptive_weights(snapshots, decided, everywhere, cycles, size, blocks)
                received = weigh(snapshots, refined, count, size, blocks)
                for i in range(blocks * size):
                    estimated[i] = where(reliable, refined[i], estimated[i])
            new_symbols, new_cycles, new_gain = _fit(
                received, decided, everywhere, cycles, taps, grids, reliable
            )
            _keep(symbols, new_symbols, count, reliable)
            cycles, gain = where(reliable, new_cycles, cycles), where(reliable, new_gain, gain)
            error = _error_power(symbols, decided, everywhere)
            trusted = reliable & (margin > NOISE_ESTIMATE_MARGIN * error)
            noise = where(trusted, error, _error_power(symbols, sent, at_pilots))

        found[0], found[1], found[2] = noise + 0j, cycles + 0j, gain * rms
        for lane in range(min(WIDTH, users - first)):
            for n in range(data.shape[1]):
                data[first + lane, n] = get_lane(symbols, grids.data_positions[n], lane)
            for i in range(3):
                figures[i, first + lane] = get_lane(found, i, lane)
            if weights is not None:
                for b in range(blocks):
                    for i in range(size):
                        weights[first + lane, b, i] = get_lane(estimated, (b, i), lane)


@simd_function
def _normalize(values: Table, count: int) -> Lanes:
    """Bring `values` to unit power in place, and give the RMS that they had."""
    energy = double(0.0)
    for n in range(count):
        energy += power(double(values[n]))
    rms = where(energy > 0, sqrt(energy / count), 1.0)
    scale = 1 / rms
    for n in range(count):
        values[n] *= scale
    return rms


@simd_function
def _search(received: Table, sent: Table, known: Known, grids: Grids) -> Lanes:
    products = table(np.complex64, known.number, 1)
    for i in range(known.number):
        products[i] = received[known.start + i * known.step] * sent[i].conj
    return doppler.search(products, known.number, grids.roots, grids.prior) / known.step


@simd_function
def _fit(
    received: Table, sent: Table, known: Known, cycles: Lanes, taps: int, grids: Grids, wanted: Mask
) -> tuple[Table, Lanes, Lanes]:
    """Corrected symbols [symbol], Doppler and gain of the `wanted` lanes."""
    cycles = doppler.refine(received, sent, known, cycles)
    symbols = doppler.derotate(received, known.symbols, cycles)
    gain = remove_gain(symbols, sent, known, grids.process_noises)
    taps = min(taps, known.number // KNOWN_PER_TAP)
    if taps > 1:
        echoes, equalized = equalize(symbols, sent, known, taps, wanted)
        if any_lane(echoes):
            remove_gain(equalized, sent, known, grids.process_noises)
            better = _error_power(equalized, sent, known) < _error_power(symbols, sent, known)
            _keep(symbols, equalized, known.symbols, echoes & better)
    return symbols, cycles, gain


@simd_function
def _decide(symbols: Table, points: np.ndarray, pilots: Table, at_pilots: Known) -> Table:
    """[symbol]: the pilots, and between them the nearest of the `points`."""
    out = table(np.complex64, at_pilots.symbols, 1)
    for n in range(at_pilots.symbols):
        least, nearest = single(np.inf), single(points[0])
        for p in range(len(points)):
            distance = power(symbols[n] - points[p])
            least, nearest = at_most(least, distance), where(distance < least, points[p], nearest)
        out[n] = nearest
    for i in range(at_pilots.number):
        out[at_pilots.start + i * at_pilots.step] = pilots[i]
    return out


@simd_function
def _keep(symbols: Table, others: Table, count: int, mask: Mask) -> None:
    for n in range(count):
        symbols[n] = where(mask, others[n], symbols[n])


@simd_function
def _error_power(symbols: Table, sent: Table, known: Known) -> Lanes:
    total = double(0.0)
    for i in range(known.number):
        total += power(symbols[known.start + i * known.step] - sent[i])
    return total / known.number
