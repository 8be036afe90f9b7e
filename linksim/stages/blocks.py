"""A run's OFDM waveform and amplifier, from plain arguments."""

from collections.abc import Callable

import numpy as np

from channels.errors import InputError
from linksim.hardware.amplifier import Amplifier
from linksim.hardware.curves import Curve, Rapp, Saleh
from linksim.scenario.signal import OfdmKeys, WaveformKeys
from linksim.scenario.timing import MOST_BLOCKS, SPACINGS_KHZ, ofdm_clock
from linksim.stages.checks import finite_array, require_count, require_number
from linksim.stages.schemes import find
from linksim.waveform.ofdm.waveform import CpOfdm, DftSpreadOfdm

_CURVES: dict[str, Curve] = {"rapp": Rapp(), "saleh": Saleh()}


def ofdm(
    resource_blocks: int,
    subcarrier_spacing_khz: int = 120,
    ofdm_symbols: int = 14,
    snapshots: int = 1,
    *,
    oversampling: int = 1,
    dft_spread: bool = False,
) -> CpOfdm:
    """Cyclic-prefix OFDM with the numerology of 5G NR (3GPP TS 38.211, 5.3.1), or DFT-s-OFDM.

    An OFDM symbol is x[n] = Σ X[k] exp(j2πkn / N) / √K, over K = 12 × `resource_blocks`
    subcarriers. A snapshot holds `ofdm_symbols` of them. The FFT size N is a power of two, and at
    least `oversampling` × K. Runs take 4 with an amplifier, whose distortion widens the spectrum.

    `.modulate` takes [snapshot, element, symbol] to [element, sample], and `.demodulate` takes
    [user, sample] to [user, snapshot, symbol]. `.clock()` says where each sample lies in time.
    The DFT of `dft_spread` is applied by the transmitter, and undone by the receiver.

    >>> import numpy as np
    >>> from linksim.stages import ofdm
    >>> waveform, symbols = ofdm(resource_blocks=2, ofdm_symbols=2), np.ones((1, 1, 48))
    >>> waveform.clock().fft_size, waveform.clock().prefix_samples
    (128, 9)
    >>> np.allclose(waveform.demodulate(waveform.modulate(symbols)), symbols, atol=1e-5)
    True
    """
    require_count("resource_blocks", resource_blocks, 1, MOST_BLOCKS)
    require_count("ofdm_symbols", ofdm_symbols, 1, 10_000)
    require_count("snapshots", snapshots, 1, 1000)
    require_count("oversampling", oversampling, 1, 16)
    if subcarrier_spacing_khz not in SPACINGS_KHZ:
        raise InputError(
            f"subcarrier_spacing_khz = {subcarrier_spacing_khz!r}: give one of {SPACINGS_KHZ}."
        )
    clock = ofdm_clock(
        WaveformKeys(samples_per_symbol=int(oversampling)),
        symbol_rate_mhz=0,  # the resource blocks replace it
        snapshot_us=ofdm_symbols * 1e3 / subcarrier_spacing_khz * (1 + 9 / 128),
        snapshots=int(snapshots),
        ofdm=OfdmKeys(
            subcarrier_spacing_khz=int(subcarrier_spacing_khz), resource_blocks=int(resource_blocks)
        ),
        distorts=True,
    )
    return (DftSpreadOfdm if dft_spread else CpOfdm)(clock)


def amplifier(
    model: str, backoff_db: float, mean_power: float
) -> Callable[[np.ndarray], np.ndarray]:
    """A memoryless power amplifier, as a function from [element, sample] to the same.

    It saturates at an input power `backoff_db` above `mean_power`, which is 1 / elements behind a
    precoder. With p the input power over that, "rapp" has the gain (1 + p²)^(−1/4), as a
    solid-state amplifier does (Rapp, 1991). "saleh" has the gain 1 / (1 + p) and the phase shift
    of a travelling-wave tube (Saleh, 1981).

    >>> import numpy as np
    >>> from linksim.stages import amplifier
    >>> amplify = amplifier("rapp", backoff_db=0, mean_power=1)
    >>> [round(float(abs(y)), 3) for y in amplify(np.array([[0.1, 1, 10]]))[0]]
    [0.1, 0.841, 1.0]
    """
    require_number("backoff_db", backoff_db, -20, 60)
    require_number("mean_power", mean_power, 1e-12, 1e12)
    in_place = Amplifier(find("amplifier", "model", model, _CURVES), backoff_db, mean_power)

    def amplify(samples: np.ndarray) -> np.ndarray:
        samples = finite_array("samples", samples, element=None, sample=None)
        in_place(samples := np.array(samples, np.complex64, order="C"))
        return samples

    return amplify
