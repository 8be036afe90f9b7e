"""The precoder's product with the symbols, as real arithmetic: w s = Re w × s + Im w × j s."""

import numpy as np

from channels.kernels.jit import borrowing, brief, kernel
from channels.kernels.vectors import LANES, aligned_empty, load, store, times_j, zeros
from linksim.waveform.products import weighted_sums
from linksim.waveform.single_carrier.polyphase import BLOCK_SYMBOLS


@kernel
def precode_padded(symbols: np.ndarray, precoder: np.ndarray, margin: int) -> np.ndarray:
    """float32 [element, 2 × symbol]: the snapshots in order, between a filter's zero padding.

    `symbols` [user, symbol] and `precoder` [snapshot, element, user] are contiguous complex64.
    `margin` symbols of zeros come first.
    """
    weights, rails = precoder.view(np.float32), symbols.view(np.float32)
    snapshots, elements, terms = weights.shape
    start, length, block = 2 * margin, 2 * symbols.shape[1], 2 * BLOCK_SYMBOLS
    stop = start + snapshots * length
    # A snapshot's last vector spills over, into what is written or cleared next.
    width = max(start + -(-stop // block) * block, stop + LANES)
    precoded = aligned_empty(elements * width).reshape(elements, width)
    packed = aligned_empty(terms * LANES)
    for snapshot in range(snapshots):
        _precode(weights[snapshot], rails, 0, length, packed, precoded, start + snapshot * length)
    precoded[:, :start] = 0
    precoded[:, stop:] = 0
    return precoded


@brief
def empty_window(elements: int, margin: int) -> np.ndarray:
    """float32 [element, 2 × symbol] zeros: `margin` symbols, a block, and room to spill."""
    width = -(-2 * (margin + BLOCK_SYMBOLS) // LANES) * LANES + LANES
    window = aligned_empty(elements * width)
    window[:] = 0
    return window.reshape(elements, width)


@kernel
def advance_window(
    symbols: np.ndarray, precoder: np.ndarray, margin: int, first: int, window: np.ndarray
) -> None:
    """Move `window` on by a block, to what `precode_padded` has from symbol `first` on.

    A whole frame of a large array's symbols would not stay in the L2 cache.
    """
    weights, rails = precoder.view(np.float32), symbols.view(np.float32)
    (elements, width), length, block = window.shape, rails.shape[1], 2 * BLOCK_SYMBOLS
    for row in range(0, elements * width, width):
        for i in range(row, row + 2 * margin, LANES):
            store(window, i, load(window, i + block))
    packed, done = aligned_empty(weights.shape[2] * LANES), 0
    while done < block and 2 * first + done < len(weights) * length:
        snapshot, start = divmod(2 * first + done, length)
        stop = min(start + block - done, length)
        _precode(weights[snapshot], rails, start, stop, packed, window, 2 * margin + done)
        done += stop - start
    for i in range(2 * margin + done, 2 * margin + block, LANES):
        for row in range(0, elements * width, width):
            store(window, row + i, zeros())


@borrowing
def _precode(
    weights: np.ndarray,
    rails: np.ndarray,
    start: int,
    stop: int,
    packed: np.ndarray,
    out: np.ndarray,
    to: int,
) -> None:
    """Precode floats `start` to `stop` of each user's `rails` into `out`, in whole vectors.

    `packed` is room for [user, (s, j s), SIMD lane], so that each product reads one run of memory.
    """
    users, length = rails.shape
    for i in range(start, stop, LANES):
        for user in range(users):
            here = 2 * user * LANES
            if i + LANES <= length:
                store(packed, here, load(rails, user * length + i))
            else:
                store(packed, here, zeros())
                for lane in range(length - i):
                    packed[here + lane] = rails[user, i + lane]
            store(packed, here + LANES, times_j(load(packed, here)))
        weighted_sums(weights, packed, 0, LANES, out, to + i - start, out.shape[1])
