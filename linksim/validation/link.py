"""The single-carrier link against independent answers."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from linksim import theory
from linksim.api import run
from linksim.probe import probe
from linksim.scenario import Scenario
from linksim.validation.check import (
    QUIET,
    SIGMAS,
    Check,
    alone,
    ber_check,
    sinr_check,
    sum_rate_check,
)

# The default scenario's mean sum rate and its standard error, from a separate matrix-level
# calculation over 600 drops.
_REFERENCE_RATES = {"stab+sds": (50.51, 0.05), "zf+slots": (58.72, 0.04), "zf+saug": (24.23, 0.11)}
_MMSE_RATE = (93.66, 0.08)  # the same over 400 drops, with the MMSE combiner


def link_budget() -> Iterator[Check]:
    """One user at the cell centre, against Friis's formula worked out here."""
    range_m, wavelength_m = 600e3 / math.sin(math.radians(30)), 299_792_458 / 20e9
    loss_db = 20 * math.log10(4 * math.pi * range_m / wavelength_m)
    snr_db = 44 + 10 * math.log10(256) + 36.8 - loss_db - (-174 + 10 * math.log10(6e6))
    point = alone({"run.frames_per_drop": 400})
    yield sinr_check("SNR against the link budget", run(point), 10 ** (snr_db / 10))


def two_users() -> Iterator[Check]:
    """Two users who share a spatial bin. Overhead, their path gains agree to 0.001 dB."""
    cell: dict[str, Any] = {"geometry.elevation_deg": 90, "geometry.cell_half_width_km": 5}
    cell["users.doppler"] = "uniform"  # motion gives no Doppler under the satellite
    for scheme in ("zf", "stab"):
        point = QUIET.replace(
            cell | {"schemes": [scheme], "users.served": 2, "run.frames_per_drop": 200}
        )
        group = probe(point).frame.group
        true = group.channel.true
        frequencies = np.vstack([true.spatial_frequency.T, true.doppler_cycles])
        length, offsets = true.snapshots, frequencies[:, 0] - frequencies[:, 1]
        rate = theory.two_user_sum_rate(1 / group.noise_variance[0], offsets, 16, 16, length)
        name = f"SINR against the Dirichlet formula: {scheme}, 2 users"
        yield sinr_check(name, run(point), 2 ** (rate * length / 2) - 1)


def gram_formula() -> Iterator[Check]:
    """ZF and STAB under line of sight, with the power set for a SINR from low to high."""
    for nx, ny, length, oversampling, sinr_db in (
        (16, 16, 3, 4, 15),
        (16, 16, 1, 1, 30),
        (16, 8, 8, 2, -5),
        (64, 1, 2, 8, 5),
    ):
        array = {"array.nx": nx, "array.ny": ny, "waveform.samples_per_symbol": oversampling}
        load = {"stab.repetitions": length, "users.served": 6 * length, "run.frames_per_drop": 60}
        point = QUIET.replace(array | load)
        group = probe(point).frame.group
        sinr = theory.gram_sinr(group.channel.true.channel(), group.noise_variance[0])
        power_dbm = point.link.tx_power_dbm + sinr_db - 10 * math.log10(sinr)
        name = f"SINR against the Gram formula: {nx} × {ny}, L = {length}, {sinr_db} dB"
        yield sinr_check(
            name, run(point.replace({"link.tx_power_dbm": power_dbm})), 10 ** (sinr_db / 10)
        )


def matrix_formula() -> Iterator[Check]:
    """Precoders that leave interference, through fading and with wrong reports."""
    errors = {"fading.model": "snapshot", "csi.angle_error": 0.01, "csi.doppler_error": 0.01}
    for scheme in ("stab+sds", "stab-rzf", "rzf", "mrt"):
        results = run(QUIET.replace(errors | {"schemes": [scheme], "run.drops": 30}))
        name = f"SINR with fading and CSI errors: {scheme}"
        yield sinr_check(name, results, results["user_sinr_analytic"].values)


def mmse_combiner() -> Iterator[Check]:
    """Wrong Doppler reports fill STAB's nulls, and dᴴR⁻¹d says how much the weights win back."""
    keys = {"receiver.combiner": "mmse", "csi.doppler_error": 0.1, "run.frames_per_drop": 30}
    point = QUIET.replace(keys)
    found = probe(point)
    link = found.true.channel(), found.precoder, found.frame.noise_variance[0]
    expected = theory.matrix_sinr(*link, combiner="mmse")
    yield sinr_check("SINR against the MMSE formula: wrong Doppler reports", run(point), expected)
    faded = {"fading.model": "snapshot", "fading.k_factor_db": 10, "link.tx_power_dbm": 56}
    point = Scenario(receiver={"combiner": "mmse"}).replace(faded)
    yield sum_rate_check("stab+sds, mmse, K = 10 dB", point, *_MMSE_RATE)


def collapse() -> Iterator[Check]:
    """Without a signal, each SINR estimate has mean 0 and standard deviation 1 / symbols."""
    results = run(QUIET.replace({"schemes": ["zf"], "run.drops": 30}))
    scaled = (results["user_sinr"] * results["user_symbols"]).values
    tolerance = SIGMAS / math.sqrt(scaled.size)
    yield Check("Collapsed ZF measures no SINR", float(scaled.mean()), tolerance, "of the floor")


def bit_errors() -> Iterator[Check]:
    """Counted errors against the exact AWGN value."""
    for modulation, esn0_db in (("qpsk", 5), ("8psk", 10), ("16qam", 12), ("32apsk", 15)):
        yield ber_check(modulation, esn0_db)


def engines() -> Iterator[Check]:
    """Under one seed, the engines differ only by float32's rounding."""
    results = run(Scenario(run={"drops": 3}, sweep={"run.engine": ["element", "beam"]}))
    element, beam = results["user_sinr"].values[0]
    error = float(np.abs(10 * np.log10(beam / element)).max())
    yield Check("Worst user's SINR: beam engine against element engine", error, 0.001, "dB")


def reference_rates() -> Iterator[Check]:
    """The whole default scenario, with its geometry and schedulers."""
    for scheme, reference in _REFERENCE_RATES.items():
        yield sum_rate_check(scheme, Scenario(schemes=[scheme]), *reference)
