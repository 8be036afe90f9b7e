"""Add and remove OFDM's cyclic prefix, and delay OFDM symbols by any fraction of a sample.

A symbol's body is its useful part: the FFT's samples, without the prefix.
"""

import numpy as np

from channels.kernels.jit import kernel, widest_vectors
from channels.ofdm_clock import OfdmClock


@kernel
def add_prefixes(bodies: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """complex64 [..., row, symbol, body sample] → [row, sample], for symbols between `edges`.

    A leading axis holds runs of symbols that follow one another.
    """
    widest_vectors()
    rows, count, size = bodies.shape[-3:]
    runs = bodies.reshape(-1, rows, count, size)
    samples = np.empty((rows, edges[-1]), np.complex64)
    for row in range(rows):
        for symbol in range(len(edges) - 1):
            body = runs[symbol // count, row, symbol % count].view(np.uint64)
            out = samples[row, edges[symbol] : edges[symbol + 1]].view(np.uint64)
            head, tail, rest = len(out) - size, body[2 * size - len(out) :], out[len(out) - size :]
            for n in range(head):
                out[n] = tail[n]
            for n in range(size):
                rest[n] = body[n]
    return samples


@kernel
def cut_bodies(samples: np.ndarray, edges: np.ndarray, size: int, added: int) -> np.ndarray:
    """The inverse of `add_prefixes`, with the frame cut into `added` runs that are summed."""
    widest_vectors()
    count = (len(edges) - 1) // added
    bodies = np.empty((len(samples), count, size), np.complex64)
    for row in range(len(samples)):
        for symbol in range(len(edges) - 1):
            body = bodies[row, symbol % count].view(np.float32)
            source = samples[row, edges[symbol + 1] - size : edges[symbol + 1]].view(np.float32)
            if symbol < count:
                for i in range(len(body)):
                    body[i] = source[i]
            else:
                for i in range(len(body)):
                    body[i] += source[i]
    return bodies


def add_prefixes_numpy(bodies: np.ndarray, edges: np.ndarray) -> np.ndarray:
    lengths = np.diff(edges)
    return np.hstack([np.tile(bodies[:, n], 2)[:, -length:] for n, length in enumerate(lengths)])


def split_delay(delay_samples: np.ndarray, clock: OfdmClock) -> tuple[np.ndarray, np.ndarray]:
    """A delay [...] as whole samples, and an advance of under one, which stays within a symbol.

    The advance is given as complex64 [..., bin]: what it adds to each bin, as a share of the bin.
    """
    whole = np.ceil(np.clip(delay_samples, -clock.samples, clock.samples)).astype(int)
    advance = np.where(np.abs(whole) < clock.samples, whole - delay_samples, 0)
    change = np.exp(2j * np.pi * advance[..., None] * np.fft.fftfreq(clock.fft_size)) - 1
    return whole, change.astype(np.complex64)


def delay_symbols(samples: np.ndarray, delay_samples: np.ndarray, clock: OfdmClock) -> np.ndarray:
    """A new complex64 [user, sample]: each row later by `delay_samples` [user], or earlier.

    A filter would smear the step between two symbols into both. This samples the continuous
    waveform instead: each symbol is a sum of tones, which end where the next symbol begins.
    """
    from scipy import fft

    samples = np.array(samples, np.complex64, order="C")
    edges, size = clock.symbol_edges(), clock.fft_size
    whole, change = split_delay(delay_samples, clock)
    if change.any():
        spectra = fft.fft(cut_bodies(samples, edges, size, 1), overwrite_x=True)
        spectra *= change[:, None]
        samples += add_prefixes(fft.ifft(spectra, overwrite_x=True), edges)
    for row, lag in zip(samples, whole.tolist(), strict=True):
        if lag > 0:
            row[lag:], row[:lag] = row[:-lag], 0
        elif lag < 0:
            row[:lag], row[lag:] = row[-lag:], 0
    return samples
