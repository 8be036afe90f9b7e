"""SINR, EVM and rate from received and sent symbols, and from nothing else."""

from dataclasses import dataclass

import numpy as np

from channels.errors import InputError
from channels.kernels.jit import brief, widest_vectors

MIN_SYMBOLS = 4


@dataclass(frozen=True)
class Measurement:
    """What `measure` gives: SINR, gain and error vector magnitude (EVM), each [..., user].

    >>> import numpy as np
    >>> from linksim.stages import measure
    >>> sent = np.array([[1, -1, 1j, -1j]])
    >>> found = measure(0.5 * sent, sent)
    >>> found.gain.tolist(), found.error_power.tolist()
    ([(0.5+0j)], [0.25])
    """

    sinr: np.ndarray
    """Linear and unbiased, so it is slightly negative at times. Average it before clipping."""
    gain: np.ndarray
    """The complex gain that best explains the received symbols."""
    error_power: np.ndarray
    """The mean of |received − sent|², with no gain fitted: the square of the EVM."""
    symbols: int

    @property
    def rate(self) -> np.ndarray:
        """log2(1 + SINR) in bits per symbol, with the bias that the logarithm adds taken out."""
        return unbiased_rate(self.sinr, self.symbols)


def unbiased_rate(sinr: np.ndarray, symbols: int) -> np.ndarray:
    """`Measurement.rate`, for SINRs that were each measured on this many symbols."""
    sinr = np.maximum(sinr, -0.5)
    variance = (sinr * (sinr + 2) + 1 / symbols) / symbols
    return (np.log1p(sinr) + variance / (2 * (1 + sinr) ** 2)) / np.log(2)


def measure(received: np.ndarray, sent: np.ndarray) -> Measurement:
    """Data-aided SINR estimation, from `received` [..., user, symbol] and `sent` [user, symbol].

    Whatever one complex gain per user does not explain counts as noise and interference. For N
    symbols y and s, the least-squares gain is g = sᴴy / ‖s‖², and the unbiased estimate is
    SINR = (N − 2) |g|² / ‖y − g s‖² − 1 / ‖s‖².

    >>> import numpy as np
    >>> from linksim.stages import measure
    >>> sent = np.ones((1, 1000))
    >>> measure(sent + 0.1 * (-1) ** np.arange(1000), sent).sinr.round(1).tolist()
    [99.8]
    """
    symbols = sent.shape[-1] if sent.ndim == 2 else 0
    if received.shape[-2:] != sent.shape or symbols < MIN_SYMBOLS:
        raise InputError(
            f"received {received.shape} and sent {sent.shape} must end in the same [user, symbol] "
            f"axes, with at least {MIN_SYMBOLS} symbols."
        )
    planes = np.ascontiguousarray(received, np.complex64).view(np.float32)
    sinr, gain, error_power = _fit(
        planes.reshape(-1, len(sent), 2 * symbols),
        np.ascontiguousarray(sent, np.complex64).view(np.float32),
    )
    shape = received.shape[:-1]
    return Measurement(
        sinr.reshape(shape), gain.reshape(shape), error_power.reshape(shape), symbols
    )


@brief
def _fit(received: np.ndarray, sent: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The SINR, gain and error power, each [block, user]."""
    widest_vectors()
    shape, symbols = received.shape[:2], sent.shape[1] // 2
    sinr, gain, error_power = np.empty(shape), np.empty(shape, np.complex128), np.empty(shape)
    for block in range(received.shape[0]):
        for user in range(received.shape[1]):
            y, s = received[block, user], sent[user]
            real = imag = energy = residual = 0.0
            for n in range(y.size // 2):
                sr, si = np.float64(s[2 * n]), np.float64(s[2 * n + 1])
                real += y[2 * n] * sr + y[2 * n + 1] * si
                imag += y[2 * n + 1] * sr - y[2 * n] * si
                energy += sr * sr + si * si
            real, imag = real / energy, imag / energy
            for n in range(y.size // 2):
                sr, si = np.float64(s[2 * n]), np.float64(s[2 * n + 1])
                residual += (y[2 * n] - (real * sr - imag * si)) ** 2
                residual += (y[2 * n + 1] - (real * si + imag * sr)) ** 2
            # The fit takes one degree of freedom, inverting the residual another, and |gain|² holds
            # noise / energy. The floor is float32's own rounding.
            power = real**2 + imag**2
            noise = max(residual, 1e-15 * power * energy + 1e-300) / (symbols - 2)
            sinr[block, user], gain[block, user] = power / noise - 1 / energy, complex(real, imag)
            error_power[block, user] = (residual + ((real - 1) ** 2 + imag**2) * energy) / symbols
    return sinr, gain, error_power


def sinr_numpy(received: np.ndarray, sent: np.ndarray) -> np.ndarray:
    """The readable twin of `measure(...).sinr`."""
    energy = np.sum(np.abs(sent) ** 2, axis=-1)
    gain = np.sum(received * sent.conj(), axis=-1) / energy
    residual = np.sum(np.abs(received - gain[..., None] * sent) ** 2, axis=-1)
    return (sent.shape[-1] - 2) * np.abs(gain) ** 2 / residual - 1 / energy
