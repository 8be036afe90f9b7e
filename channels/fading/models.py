"""The fading models. Each gives the taps of some terminals over one frame."""

from functools import partial

import numpy as np

from channels.clock import FrameClock
from channels.fading import profiles
from channels.fading.scattering import FadingModel, Scattering, Taps
from channels.fading.sinusoids import SinusoidModel
from channels.streams import Streams


def line_of_sight(scattering: Scattering, clock: FrameClock, streams: Streams) -> Taps:
    """No fading."""
    users = len(scattering)
    return Taps(np.ones((users, 1, clock.snapshots), complex), np.zeros((users, 1)))


def snapshot_rician(scattering: Scattering, clock: FrameClock, streams: Streams) -> Taps:
    """Flat Rician fading whose diffuse part is drawn anew for each snapshot."""
    from channels.kernels import per_user

    key = streams.key("snapshot fading", clock.frame)
    diffuse = per_user.complex_normal(key, scattering.candidate, clock.snapshots)
    k_factor = scattering.k_factor[:, None]
    gain = (np.sqrt(k_factor) + diffuse) / np.sqrt(1 + k_factor)
    return Taps(gain[:, None, :], np.zeros((len(scattering), 1)))


def _flat(scattering: Scattering) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Flat Rician fading whose diffuse part follows the terminal's motion, sample by sample."""
    power = 1 / (1 + scattering.k_factor[:, None])
    return scattering.k_factor, power, np.zeros_like(power)


def _delay_line(
    profile: profiles.Profile, scattering: Scattering
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Independent Jakes taps with the powers and delays of `profile`."""
    k_factor = profile.k_factors(scattering.k_factor, scattering.rescale_profile)
    return k_factor, *profile.scaled(k_factor, scattering.delay_spread_s)


FADING_MODELS: dict[str, FadingModel] = {
    "none": line_of_sight,
    "snapshot": snapshot_rician,
    "jakes": SinusoidModel(_flat),
    **{name: SinusoidModel(partial(_delay_line, each)) for name, each in profiles.PROFILES.items()},
}
"""The built-in fading models, by the names that `Downlink` and the key `fading.model` take.

"snapshot" is Rician block fading, and "jakes" is Rician fading with Jakes's Doppler spectrum. The
"ntn-tdl" ones are the tapped delay lines of 3GPP TR 38.811, 6.9.2. Each is a function of
(scattering, clock, streams) that gives `Taps`.

>>> import channels
>>> list(channels.FADING_MODELS)
['none', 'snapshot', 'jakes', 'ntn-tdl-a', 'ntn-tdl-b', 'ntn-tdl-c', 'ntn-tdl-d']
"""
