"""Remove a terminal's own Doppler from OFDM samples [user, sample], in place.

The phase is that of the true time less l × T_r, in snapshot l. So the phase rotation between
snapshots stays, and is the one that the precoder expects even where a long prefix makes them
uneven.
"""

import numpy as np

from channels.fading.kernels import hold_gains
from channels.kernels.jit import kernel
from channels.kernels.rotation import rotate_rails, rotation_terms
from channels.ofdm_clock import OfdmClock


def derotate_samples(samples: np.ndarray, cycles_per_sample: np.ndarray, clock: OfdmClock) -> None:
    """Before the FFT."""
    terms = rotation_terms(-cycles_per_sample, users=len(samples))
    _rotate_snapshots(
        samples.view(np.float32), terms, clock.snapshot_edges(), clock.phase_origins()
    )


@kernel
def _rotate_snapshots(
    rails: np.ndarray, terms: np.ndarray, edges: np.ndarray, origins: np.ndarray
) -> None:
    for user in range(len(rails)):
        for snapshot in range(len(edges) - 1):
            part = rails[user, 2 * edges[snapshot] : 2 * edges[snapshot + 1]].reshape(1, -1)
            rotate_rails(part, terms[user : user + 1], float(edges[snapshot] - origins[snapshot]))


def derotate_symbols(samples: np.ndarray, cycles_per_sample: np.ndarray, clock: OfdmClock) -> None:
    """After the FFT: one phase for each OFDM symbol, that of its body's middle."""
    edges = clock.symbol_edges()
    snapshot = np.arange(len(edges) - 1) // clock.ofdm_symbols
    middle = edges[1:] - (clock.fft_size + 1) / 2 - clock.phase_origins()[snapshot]
    phasor = np.exp(-2j * np.pi * np.outer(cycles_per_sample, middle))
    hold_gains(samples, phasor.astype(np.complex64), edges.copy())
