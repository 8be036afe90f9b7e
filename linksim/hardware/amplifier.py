"""A memoryless amplifier, as a table that a kernel can index by the bits of a float."""

from dataclasses import dataclass, field

import numpy as np

from linksim.hardware.curves import Curve

# The top 16 bits of a float32 cut each octave of power into 128 segments. The table spans -78 to
# +96 dB about saturation, which is more than any back-off and array can reach.
FIRST_SEGMENT, LAST_SEGMENT = (127 - 26) * 128, (127 + 32) * 128


@dataclass(frozen=True)
class Amplifier:
    """The same amplifier behind every element."""

    curve: Curve
    backoff_db: float
    """The input power that saturates it, over `mean_power`."""
    mean_power: float = 1.0
    linear_gain: float = 1.0
    """Of amplitude, for small signals."""
    _table: np.ndarray = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        segments = np.arange(FIRST_SEGMENT, LAST_SEGMENT + 2, dtype=np.uint32)
        power = (segments << 16).view(np.float32).astype(float)
        gain = self.linear_gain * self.curve.gain(power)
        slope = np.diff(gain) / np.diff(power)
        slope[-1] = 0
        lines = np.stack([gain[:-1] - slope * power[:-1], slope], axis=1)
        # One 16-byte item per segment, so that a look-up is a single move.
        with np.errstate(over="ignore"):  # a polynomial overflows where no sample reaches
            table = lines.astype(np.complex64).view(np.complex128).ravel()
        object.__setattr__(self, "_table", table)

    @property
    def saturating_power(self) -> float:
        return self.mean_power * 10 ** (self.backoff_db / 10)

    def __call__(self, block: np.ndarray) -> None:
        """Amplify C-contiguous complex64 samples in place."""
        from linksim.hardware.drive_kernels import amplify

        amplify(rails(block), np.float32(1 / self.saturating_power), self._table, FIRST_SEGMENT)

    def exact(self, samples: np.ndarray) -> np.ndarray:
        """The kernel's NumPy twin, straight from the curve."""
        power = abs(samples.astype(complex)) ** 2 / self.saturating_power
        return self.linear_gain * self.curve.gain(power) * samples


def rails(block: np.ndarray) -> np.ndarray:
    """A flat float32 view of the I and Q values in `block`."""
    if block.dtype != np.complex64 or not block.flags.c_contiguous:
        raise ValueError("Samples must be a C-contiguous complex64 array, to be changed in place.")
    return block.reshape(-1).view(np.float32)
