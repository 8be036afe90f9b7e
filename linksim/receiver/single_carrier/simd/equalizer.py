"""A symbol-spaced least-squares equaliser that keeps only the taps that the data support."""

import numpy as np

from linksim.receiver.single_carrier.equalizer import THRESHOLD
from linksim.receiver.single_carrier.simd.algebra import whitener
from linksim.receiver.single_carrier.simd.known import Known
from linksim.receiver.single_carrier.simd.numbers import (
    Mask,
    Table,
    any_lane,
    at_least,
    at_most,
    double,
    power,
    simd_function,
    single,
    table,
    where,
)


@simd_function
def equalize(
    received: Table, sent: Table, known: Known, taps: int, wanted: Mask
) -> tuple[Mask, Table]:
    """The `wanted` lanes with intersymbol interference, and `received` [symbol] equalised."""
    count, rows = known.symbols, known.number
    padded, error = table(np.complex64, count + taps, 1), table(np.complex64, rows, 1)
    energy, error_energy = single(0.0), single(0.0)
    for n in range(count):
        padded[n + taps // 2] = received[n]
        energy += power(received[n])
    for i in range(rows):
        error[i] = sent[i] - received[known.start + i * known.step]
        error_energy += power(error[i])
    correlation, strongest = table(np.complex64, taps, 1), single(0.0)
    for t in range(taps):
        total, first = single(0j), known.start + _offset(t, taps)
        for i in range(rows):
            total += padded[first + i * known.step].conj * error[i]
        correlation[t] = total
        if t:
            strongest = at_least(power(total), strongest)
    dispersive = wanted & (strongest > THRESHOLD * error_energy * energy / count)
    if not any_lane(dispersive):
        return dispersive, received

    gram = _gram(padded, known, taps)
    basis = whitener(gram, taps, 1e-4 * gram[0].real + 1e-20)
    coefficient, left = table(np.complex128, taps, 1), double(error_energy)
    for t in range(taps):
        for j in range(t + 1):
            coefficient[t] += basis[t, j] * correlation[j]
        left -= power(coefficient[t])
    noise = at_least(left, 0.0) / (rows - taps)

    # The taps nearest first fill a run of offsets, so each basis vector is a short plain filter.
    response, row = table(np.complex64, taps, 1), table(np.complex64, taps, 1)
    leverage = table(np.float32, rows, 1)
    for t in range(taps):
        keep = (
            at_least(1 - THRESHOLD * noise / (power(coefficient[t]) + 1e-30), 0.0)
            if t
            else double(1.0)
        )
        used = dispersive & (keep > 0)
        if not any_lane(used):
            continue
        for j in range(t + 1):
            row[_offset(j, taps)] = basis[t, j].conj
            response[_offset(j, taps)] += single(keep * coefficient[t] * basis[t, j].conj)
        lowest = taps // 2 - (t + 1) // 2
        for i in range(rows):
            total, first = single(0j), known.start + i * known.step
            for j in range(lowest, lowest + t + 1):
                total += row[j] * padded[first + j]
            leverage[i] += where(used, power(total), 0.0)

    out = table(np.complex64, count, 1)
    for n in range(count):
        total = single(0j)
        for j in range(taps):
            total += response[j] * padded[n + j]
        out[n] = received[n] + total
    for i in range(rows):
        n, own = known.start + i * known.step, at_most(leverage[i], 0.9)
        out[n] -= own / (1 - own) * (sent[i] - out[n])
    return dispersive, out


@simd_function
def _offset(tap: int, taps: int) -> int:
    """Where a tap reads the padded symbols: its own, the one before, the one after, and so on."""
    return taps // 2 + (-(tap + 1) // 2 if tap % 2 else tap // 2)


@simd_function
def _gram(padded: Table, known: Known, taps: int) -> Table:
    """[tap, tap]: the sums over the known symbols of conj(one tap's input) × another's."""
    sums, step = table(np.complex128, taps, taps), known.step
    span = known.number * step
    for a in range(taps):
        for b in range(a + 1):
            x, y = known.start + a, known.start + b
            if b < step:
                total = single(0j)
                for i in range(known.number):
                    total += padded[x + i * step].conj * padded[y + i * step]
                sums[a, b] = total
            else:  # the sum one step earlier has all but one of the same terms
                x, y = x - step, y - step
                change = padded[x + span].conj * padded[y + span] - padded[x].conj * padded[y]
                sums[a, b] = sums[a - step, b - step] + change
            sums[b, a] = sums[a, b].conj
    gram = table(np.complex128, taps, taps)
    for i in range(taps):
        for j in range(i + 1):
            gram[i, j] = sums[_offset(i, taps), _offset(j, taps)]
    return gram
