"""Both forms of OFDM against independent answers."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from channels import Taps
from linksim import theory
from linksim.api import run
from linksim.probe import probe
from linksim.validation.check import QUIET, SIGMAS, Check, alone, ber_check, sinr_check

_OFDM: dict[str, Any] = {"waveform.type": "cp-ofdm", "run.engine": "beam"}


def gram_formula() -> Iterator[Check]:
    """Three snapshots of 22 symbols pass the second long prefix, which comes after 56."""
    for form in ("cp-ofdm", "dft-s-ofdm"):
        for where, snapshot_us, frames in (("", 52, 40), (", a long prefix inside", 196, 12)):
            keys = {"waveform.type": form, "stab.snapshot_us": snapshot_us, "link.tx_power_dbm": 60}
            point = QUIET.replace(_OFDM | keys | {"run.frames_per_drop": frames})
            found = probe(point)
            expected = theory.gram_sinr(found.true.channel(), found.frame.noise_variance[0])
            yield sinr_check(f"SINR against the Gram formula: {form}{where}", run(point), expected)


def inter_carrier_interference() -> Iterator[Check]:
    """SIR = s / (1 − s), with s = sinc²(ν / spacing). The band's edges leak under 0.01 dB of it."""
    keys = {"ofdm.derotate": "after-fft", "ofdm.resource_blocks": 264, "link.esn0_db": 100}
    point = alone(_OFDM | keys | {"users.doppler": "uniform", "run.frames_per_drop": 5})
    found = probe(point)
    kept = np.sinc(found.true.doppler_cycles / found.clock.snapshot_s / 120e3) ** 2
    results = run(point)
    error_db = 10 * math.log10(results["user_sinr"].item() * (1 - kept[0]) / kept[0])
    # Neighbours' leaks are correlated, which doubles the variance of their power.
    tolerance_db = (
        10 * math.log10(1 + SIGMAS * math.sqrt(2 / results["user_symbols"].item())) + 0.01
    )
    yield Check("Inter-carrier interference against its closed form", error_db, tolerance_db, "dB")


def bit_errors() -> Iterator[Check]:
    yield ber_check("qpsk", 5, "cp-ofdm")
    yield ber_check("16qam", 12, "dft-s-ofdm")


def echoes() -> Iterator[Check]:
    """An echo of a tenth of the power, 6.4 samples or 16 late, against a prefix of 9 in 128."""
    for late, esn0_db in ((6.4, 40), (16, 100)):

        def two_rays(scattering: Any, clock: Any, streams: Any, late: float = late) -> Taps:
            gain = np.array([1, 0.1**0.5])[None, :, None] * np.ones(clock.snapshots)
            return Taps(gain, np.array([[0, late / clock.sample_rate_hz]]))

        keys = {"fading.model": "two-rays", "link.esn0_db": esn0_db, "run.frames_per_drop": 300}
        keys |= {"ofdm.resource_blocks": 9, "stab.snapshot_us": 450, "users.max_speed_mps": 0}
        results = run(alone(_OFDM | keys), fading_models={"two-rays": two_rays})
        response = 1 + 0.1**0.5 * np.exp(-2j * np.pi * np.arange(-54, 54) * late / 128)
        inverse = np.mean(np.abs(response) ** -2.0)
        if late < 9:
            name = "SINR with an echo inside the prefix: no interference"
            yield sinr_check(name, results, 10 ** (esn0_db / 10) / inverse)
        else:
            # The share x of the echo's window holds the symbol before, and lacks its own.
            x = (late - 9) / 128
            error_db = 10 * math.log10(results["user_sinr"].item() * 0.1 * (2 * x - x**2) * inverse)
            name = "SINR with an echo past the prefix, against a full band's"
            yield Check(name, error_db, 0.75, "dB")  # up to 108 / 128 of the leak is in the band
