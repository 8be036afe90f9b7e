"""What a simulation hands to a study: one record per drop and served user."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

# name: (dtype, units, meaning). Means are over the frames of the drop.
USER_FIELDS: dict[str, tuple[str, str, str]] = {
    "candidate": ("i4", "1", "index among the drop's candidates; -1 where nobody is served"),
    "singular": ("i1", "1", "1 if the precoder met a numerically singular channel"),
    "time_share": ("f4", "1", "data symbols per channel use: 1 / (L × groups), less pilots"),
    "sinr": ("f4", "1", "measured linear SINR; unbiased, so it can be slightly negative"),
    "sinr_analytic": ("f4", "1", "predicted linear SINR under the same CSI errors and fading"),
    "sinr_ideal": ("f4", "1", "predicted linear SINR under line of sight and perfect CSI"),
    "rate": ("f4", "bit/s/Hz", "Shannon rate from the measured SINR"),
    "rate_analytic": ("f4", "bit/s/Hz", "Shannon rate from sinr_analytic, frame by frame"),
    "rate_ideal": ("f4", "bit/s/Hz", "Shannon rate from sinr_ideal"),
    "evm": ("f4", "1", "measured RMS error vector after the receiver's own gain correction"),
    "symbols": ("i8", "1", "data symbols measured"),
    "symbol_errors": ("i8", "1", "wrong hard symbol decisions, before any decoding"),
    "bits": ("i8", "1", "information bits counted"),
    "bit_errors": ("i8", "1", "wrong information bits"),
    "ber_analytic": ("f8", "1", "uncoded BER predicted from sinr_analytic"),
    "ber_semi_analytic": ("f8", "1", "uncoded BER from the noiseless waveform, noise integrated"),
    "blocks": ("i8", "1", "codewords decoded"),
    "block_errors": ("i8", "1", "codewords with a wrong information bit"),
    "goodput": ("f4", "bit/s/Hz", "information in correct codewords"),
    "signal_power": ("f4", "1", "wanted power after combining, over the nominal noise power"),
    "interference_power": (
        "f4",
        "1",
        "the cell's other users' power and distortion, on the same scale",
    ),
    "noise_power": ("f4", "1", "measured noise power, on the same scale"),
    "mcs": ("i1", "1", "index in the MCS table; -1 without coding.mcs, or under the lowest"),
    "neighbour_power": ("f4", "1", "the other cells' interference, on signal_power's scale"),
    "capacity_share": ("f8", "bit/s/Hz", "the drop's predicted sum capacity over its served users"),
}
USER_DTYPE = np.dtype([(name, spec[0]) for name, spec in USER_FIELDS.items()])


def blank_records(*shape: int) -> np.ndarray:
    """Records of nobody: counts are 0, and whatever is not measured stays NaN."""
    return _blank().repeat(math.prod(shape)).reshape(shape)


@cache
def _blank() -> np.ndarray:
    blank = np.zeros((), USER_DTYPE)
    for name in USER_FIELDS:
        if USER_DTYPE[name].kind == "f":
            blank[name] = np.nan
    blank["candidate"] = blank["mcs"] = -1
    return blank


@dataclass(frozen=True)
class Example:
    """A look inside the first frame of the first drop, for the constellation and Doppler plots."""

    before: np.ndarray
    """[symbol] complex: one user's first snapshot, derotated and scaled, before combining."""
    after: np.ndarray
    """[symbol] complex: the same user after combining and gain correction."""
    time_us: np.ndarray
    """[instant]: time since the frame's first symbol."""
    phase_cycles: np.ndarray
    """[user, instant]: the Doppler phase that a few users' samples gained in the channel."""
    snapshot_us: float
