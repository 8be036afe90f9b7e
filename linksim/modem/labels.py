"""Small loops over bits, and over symbol labels, which are uint8 [user, symbol]."""

import numpy as np

from channels.kernels.jit import brief, widest_vectors

_ONES, _OWN_BIT = np.uint64(0x0101010101010101), np.uint64(0x8040201008040201)


@brief
def low_bits(random_bytes: np.ndarray, symbols: int, mask: int) -> np.ndarray:
    """random_bytes[:, :symbols] & mask"""
    labels = np.empty((len(random_bytes), symbols), np.uint8)
    for user in range(len(labels)):
        for n in range(symbols):
            labels[user, n] = random_bytes[user, n] & mask
    return labels


@brief
def look_up(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """points[labels]"""
    symbols = np.empty(labels.shape, points.dtype)
    for user in range(labels.shape[0]):
        for n in range(labels.shape[1]):
            symbols[user, n] = points[labels[user, n]]
    return symbols


@brief
def count_errors(decided: np.ndarray, sent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The wrong symbols and the wrong bits, each [snr, user], of `decided` [snr, ...]."""
    symbol_errors = np.zeros(decided.shape[:2], np.int64)
    bit_errors = np.zeros(decided.shape[:2], np.int64)
    for snr in range(len(decided)):
        for user in range(len(sent)):
            symbols = bits = np.int64(0)
            for n in range(sent.shape[1]):
                wrong = np.int64(decided[snr, user, n] ^ sent[user, n])
                symbols += wrong != 0
                pairs = wrong - ((wrong >> 1) & 0x55)
                nibbles = (pairs & 0x33) + ((pairs >> 2) & 0x33)
                bits += (nibbles + (nibbles >> 4)) & 0x0F
            symbol_errors[snr, user], bit_errors[snr, user] = symbols, bits
    return symbol_errors, bit_errors


@brief
def join_bits(bits: np.ndarray, symbols: int, bits_per_symbol: int) -> np.ndarray:
    """The labels of the first `symbols` of `bits` [user, bit], the first bit highest."""
    labels = np.zeros((len(bits), symbols), np.uint8)
    for user in range(len(bits)):
        row, out = bits[user], labels[user]
        for place in range(bits_per_symbol):
            for n in range(symbols):
                out[n] = 2 * out[n] + row[np.uintp(n * bits_per_symbol + place)]
    return labels


@brief
def add_rows(bits: np.ndarray, rows: np.ndarray, length: int) -> np.ndarray:
    """`bits @ rows % 2`, for uint8 [codeword, row] and rows of `length` bits as [word, row]."""
    widest_vectors()
    out, total = np.empty((len(bits), 64 * len(rows)), np.uint8), np.empty(len(rows), np.uint64)
    masks = np.empty(bits.shape[1], np.uint64)
    for word in range(len(bits)):
        for row in range(len(masks)):
            masks[row] = np.uint64(0) - np.uint64(bits[word, row])
        for at in range(len(total)):
            part = np.uint64(0)
            for row in range(len(masks)):
                part ^= rows[at, row] & masks[row]
            total[at] = part
        packed, spread = total.view(np.uint8), out[word].view(np.uint64)
        for i in range(len(packed)):  # each bit of a byte to a byte of its own
            isolated = np.uint64(packed[i]) * _ONES & _OWN_BIT
            spread[i] = (isolated + _ONES * np.uint64(0x7F)) >> np.uint64(7) & _ONES
    return out[:, :length]


@brief
def with_variance(symbols: np.ndarray, noise_variance: np.ndarray) -> np.ndarray:
    """The demapper's rows [symbol, (real, imaginary, variance)], from [user, symbol or 1]."""
    rows, varies = np.empty((*symbols.shape, 3), np.float32), noise_variance.shape[1] > 1
    for user in range(len(rows)):
        row = rows[user]
        for n in range(len(row)):
            row[n, 0], row[n, 1] = symbols[user, n].real, symbols[user, n].imag
            row[n, 2] = min(max(noise_variance[user, n * varies], 1e-12), 1e12)
    return rows.reshape(-1, 3)
