"""Small loops over symbol labels, which are uint8 [user, symbol]."""

import numpy as np

from channels.kernels.jit import brief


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
    """The wrong symbols and the wrong bits, each [level, user], of `decided` [level, ...]."""
    symbol_errors = np.zeros(decided.shape[:2], np.int64)
    bit_errors = np.zeros(decided.shape[:2], np.int64)
    for level in range(len(decided)):
        for user in range(len(sent)):
            symbols = bits = np.int64(0)
            for n in range(sent.shape[1]):
                wrong = np.int64(decided[level, user, n] ^ sent[user, n])
                symbols += wrong != 0
                pairs = wrong - ((wrong >> 1) & 0x55)
                nibbles = (pairs & 0x33) + ((pairs >> 2) & 0x33)
                bits += (nibbles + (nibbles >> 4)) & 0x0F
            symbol_errors[level, user], bit_errors[level, user] = symbols, bits
    return symbol_errors, bit_errors
