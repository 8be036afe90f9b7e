"""The fading models. Each gives the taps of some terminals over one frame."""

from functools import partial

import numpy as np

from channels.clock import FrameClock
from channels.fading import profiles
from channels.fading.scattering import FadingModel, Scattering, Taps
from channels.kernels import per_user
from channels.streams import Streams

SCATTERERS = 32


def line_of_sight(scattering: Scattering, clock: FrameClock, streams: Streams) -> Taps:
    """No fading."""
    users = len(scattering)
    return Taps(np.ones((users, 1, clock.snapshots), complex), np.zeros((users, 1)))


def snapshot_rician(scattering: Scattering, clock: FrameClock, streams: Streams) -> Taps:
    """Flat Rician fading whose diffuse part is drawn anew for each snapshot."""
    key = streams.key("snapshot fading", clock.frame)
    diffuse = per_user.complex_normal(key, scattering.candidate, clock.snapshots)
    k_factor = scattering.k_factor[:, None]
    gain = (np.sqrt(k_factor) + diffuse) / np.sqrt(1 + k_factor)
    return Taps(gain[:, None, :], np.zeros((len(scattering), 1)))


def jakes(scattering: Scattering, clock: FrameClock, streams: Streams) -> Taps:
    """Flat Rician fading whose diffuse part follows the terminal's motion, sample by sample."""
    power = 1 / (1 + scattering.k_factor[:, None])
    gain = _moving_taps(scattering, scattering.k_factor, power, clock, streams)
    return Taps(gain, np.zeros_like(power))


def tapped_delay_line(
    profile: profiles.Profile, scattering: Scattering, clock: FrameClock, streams: Streams
) -> Taps:
    """Independent Jakes taps with the powers and delays of `profile`."""
    k_factor = profile.k_factors(scattering.k_factor, scattering.rescale_profile)
    power, delay_s = profile.scaled(k_factor, scattering.delay_spread_s)
    return Taps(_moving_taps(scattering, k_factor, power, clock, streams), delay_s)


def _moving_taps(
    scattering: Scattering,
    k_factor: np.ndarray,
    power: np.ndarray,
    clock: FrameClock,
    streams: Streams,
) -> np.ndarray:
    """[user, tap, sample]: a ring of scatterers of this `power` [user, tap] on each tap.

    The rings are fixed for the drop, so the gain is one function of time over all its frames.
    """
    from channels.fading.kernels import sum_of_sinusoids

    users, taps = power.shape
    draws = per_user.uniform(streams.key("scatterers"), scattering.candidate, taps * 2 * SCATTERERS)
    place, phase = draws.reshape(users, taps, 2, SCATTERERS).transpose(2, 0, 1, 3)
    # One scatterer in each sector of the half circle: the other half has the same Dopplers.
    angle = np.pi * (np.arange(SCATTERERS) + place) / SCATTERERS
    doppler_hz = scattering.max_doppler_hz[:, None, None] * np.cos(angle)
    # The line of sight's Doppler is applied to all taps afterwards.
    step = (doppler_hz - scattering.doppler_hz[:, None, None]) / clock.sample_rate_hz
    amplitude = np.sqrt(power / SCATTERERS)[:, :, None]
    start = amplitude * np.exp(2j * np.pi * (phase + step * clock.first_sample))
    gain = sum_of_sinusoids(
        start.reshape(-1, SCATTERERS), step.reshape(-1, SCATTERERS), clock.samples
    ).reshape(users, taps, clock.samples)
    gain[:, 0] += np.sqrt(k_factor / (1 + k_factor)).astype(np.complex64)[:, None]
    return gain


FADING_MODELS: dict[str, FadingModel] = {
    "none": line_of_sight,
    "snapshot": snapshot_rician,
    "jakes": jakes,
    **{name: partial(tapped_delay_line, profile) for name, profile in profiles.PROFILES.items()},
}
