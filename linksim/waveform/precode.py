"""The precoder's product with the symbols, as real arithmetic: w s = Re w × s + Im w × j s."""

import numpy as np

from channels.kernels.jit import kernel
from channels.kernels.vectors import LANES, aligned_empty, load, store, times_j
from linksim.waveform.polyphase import BLOCK_SYMBOLS
from linksim.waveform.products import weighted_sums


@kernel
def precode_padded(symbols: np.ndarray, precoder: np.ndarray, margin: int) -> np.ndarray:
    """float32 [element, 2 × symbol]: the snapshots in turn, between the zeros that a filter reads.

    `symbols` [user, symbol] and `precoder` [snapshot, element, user] are contiguous complex64.
    `margin` symbols of zeros come first.
    """
    weights, packed = precoder.view(np.float32), _pack(symbols.view(np.float32))
    snapshots, elements, terms = weights.shape
    start, length, block = 2 * margin, 2 * symbols.shape[1], 2 * BLOCK_SYMBOLS
    stop = start + snapshots * length
    # A snapshot's last vector spills over, into what is written or cleared next.
    width = max(start + -(-stop // block) * block, stop + LANES)
    precoded = aligned_empty(elements * width).reshape(elements, width)
    for snapshot in range(snapshots):
        for i in range(0, length, LANES):
            to = start + snapshot * length + i
            weighted_sums(weights[snapshot], packed, i * terms, LANES, precoded, to, width)
    precoded[:, :start] = 0
    precoded[:, stop:] = 0
    return precoded


@kernel
def _pack(rails: np.ndarray) -> np.ndarray:
    """Flat [vector, user, (s, j s), lane], so that each product reads one run of memory."""
    users, length = rails.shape
    row = np.zeros(-(-length // LANES) * LANES, np.float32)
    packed = aligned_empty(2 * users * len(row))
    for user in range(users):
        for i in range(length):
            row[i] = rails[user, i]
        for i in range(0, len(row), LANES):
            x, to = load(row, i), 2 * (i * users + user * LANES)
            store(packed, to, x)
            store(packed, to + LANES, times_j(x))
    return packed
