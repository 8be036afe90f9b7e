"""Phase noise that can be read at any sample without generating the ones before it.

The spectrum is cut into overlapping octaves. Octave k is white noise at the sample rate / 2ᵏ,
filtered to its part of the mask, and interpolated up through the faster ones. The white noise is a
hash of its sample number, so frames join up whatever order they are made in.
"""

import math
from dataclasses import dataclass, field

import numpy as np

# (offset in Hz, dBc/Hz): the DVB-S2 aggregate masks. Neither is specific to Ka band.
MASKS = {
    "dvb-s2-typical": ((1e2, -25), (1e3, -50), (1e4, -73), (1e5, -93), (1e6, -103), (1e7, -114)),
    "dvb-s2-critical": ((1e2, -25), (1e3, -50), (1e4, -73), (1e5, -85), (1e6, -103), (1e7, -114)),
}
_KA_ZEROS = (3e3, 2.37), (550e3, 2.7), (280e6, 2.53)
_KA_POLES = (1, 3.3), (1.6e6, 3.3), (30e6, 1)
LINEWIDTH_FLOOR_HZ = 0.1
TAPS = 64
# Lagrange's midpoint rule. Its eightfold zero keeps strong slow noise from leaving images.
MIDPOINT = np.array([-5, 49, -245, 1225, 1225, -245, 49, -5]) / 2048
_DESIGN_POINTS = 1024


def ka_band_mask(carrier_ghz: float) -> tuple[tuple[float, float], ...]:
    """The pole-zero model of 3GPP TR 38.803 at 29.55 GHz, scaled to the carrier, as points."""
    offset_hz = np.geomspace(0.25, 2.5e10, 111)
    level_db = np.full(len(offset_hz), 32 + 20 * math.log10(carrier_ghz / 29.55))
    for sign, corners in ((1, _KA_ZEROS), (-1, _KA_POLES)):
        for corner_hz, order in corners:
            level_db += sign * 10 * np.log10(1 + (offset_hz / corner_hz) ** order)
    return tuple(zip(offset_hz.tolist(), level_db.tolist(), strict=True))


@dataclass(frozen=True)
class Oscillator:
    """Phase noise from a mask, a linewidth, or the sum of both."""

    sample_rate_hz: float
    mask: tuple[tuple[float, float], ...] = ()
    """(offset in Hz, dBc/Hz), rising; straight between points on log axes, flat beyond them."""
    linewidth_hz: float = 0.0
    taps: np.ndarray = field(init=False, repr=False, compare=False)
    """[octave, tap]"""

    def __post_init__(self) -> None:
        octaves = max(math.ceil(math.log2(self.sample_rate_hz / self.lowest_hz)), 1)
        frequency = np.fft.rfftfreq(_DESIGN_POINTS)
        rate_hz = self.sample_rate_hz / 2.0 ** np.arange(octaves)[:, None]
        share = np.ones((octaves, len(frequency)))
        share[1:] = _low_pass(frequency)
        share[:-1] -= _low_pass(2 * frequency)
        response = np.sqrt(share * self.density(frequency * rate_hz) * rate_hz)
        centred = np.fft.irfft(response * np.exp(-1j * np.pi * frequency * (TAPS - 2)))
        taps = np.zeros((octaves, TAPS), np.float32)
        taps[:, :-1] = centred[:, : TAPS - 1] * np.kaiser(TAPS - 1, 3)
        object.__setattr__(self, "taps", taps)

    @property
    def lowest_hz(self) -> float:
        """The offset below which the spectrum is flat."""
        first = self.mask[0][0] if self.mask else math.inf
        return min(first, LINEWIDTH_FLOOR_HZ) if self.linewidth_hz else first

    def density(self, offset_hz: np.ndarray) -> np.ndarray:
        """The L(f) asked for: the two-sided density of the phase, in rad²/Hz."""
        offset_hz = np.maximum(abs(offset_hz), self.lowest_hz)
        density = self.linewidth_hz / (2 * np.pi * np.maximum(offset_hz, LINEWIDTH_FLOOR_HZ) ** 2)
        if self.mask:
            points_hz, levels_db = np.array(self.mask).T
            density += 10 ** (np.interp(np.log(offset_hz), np.log(points_hz), levels_db) / 10)
        return density

    def designed_density(self, offset_hz: np.ndarray) -> np.ndarray:
        """The L(f) that the filters give, [offset]."""
        density, passed = np.zeros(len(offset_hz)), np.ones(len(offset_hz))
        for octave, taps in enumerate(self.taps):
            rate_hz = self.sample_rate_hz / 2**octave
            angle = 2 * np.pi * offset_hz / rate_hz
            density += abs(passed * np.polyval(taps, np.exp(1j * angle))) ** 2 / rate_hz
            passed *= (1 + np.cos(np.outer(angle, np.arange(-7, 8, 2))) @ MIDPOINT) / 2
        return density

    def rms_deg(self, above_hz: float) -> float:
        """The phase noise between an offset and half the sample rate, both sidebands."""
        top_hz = self.sample_rate_hz / 2
        offset_hz = np.geomspace(min(above_hz, top_hz), top_hz, 1000)
        return math.degrees(math.sqrt(2 * np.trapezoid(self.density(offset_hz), offset_hz)))

    def phase(self, key: np.ndarray, first_sample: int, count: int) -> np.ndarray:
        """[sample], in radians, of the oscillator that a `Streams.key` names."""
        from linksim.hardware.phase_kernels import synthesise

        return synthesise(key[0], self.taps, MIDPOINT, first_sample, count)


def _low_pass(frequency: np.ndarray) -> np.ndarray:
    """A share of power: 1 up to an eighth of a cycle per sample, 0 from a quarter."""
    across = np.clip(8 * frequency - 1, 0, 1)
    return np.cos(np.pi / 2 * across) ** 2
