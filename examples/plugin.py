"""A plug-in with one function of each kind. Name them in a scenario, or with --set:

linksim run paper --plugin examples/plugin.py --set 'schemes=[equal+spread,stab+sds]'
linksim inspect paper --plugin examples/plugin.py --set hardware.amplifier=tanh
"""

import numpy as np

import channels
import linksim


def equal_power_zf(channel, noise_variance):
    """ZF that gives each user the same power, not the same SINR."""
    users, snapshots, elements = channel.shape
    weights = np.linalg.pinv(channel.reshape(users, -1))
    return (weights / np.linalg.norm(weights, axis=0)).reshape(snapshots, elements, users)


def spread_in_doppler(candidates, request):
    """One group, evenly spaced in the order of their Doppler."""
    order = np.argsort(candidates.doppler_cycles % 1)
    return [order[np.linspace(0, len(order), request.served, endpoint=False).astype(int)]]


def phase_jitter(scattering, clock, streams):
    """One tap, whose phase is off by 0.1 rad RMS in each snapshot."""
    generator = streams.generator("jitter", clock.frame)
    phase = generator.normal(0, 0.1, (scattering.candidate.max() + 1, 1, clock.snapshots))
    gain = np.exp(1j * phase[scattering.candidate])
    return channels.Taps(gain, delay_s=np.zeros((len(gain), 1)))


def maximum_ratio(gains, covariance):
    """Weights that follow the terminal's own gains, and are blind to interference."""
    return gains


def least_squares(branches, pilots):
    """Add the snapshots, and divide by one gain that is fitted to the pilots."""
    summed = branches.sum(axis=1)
    gain = np.mean(summed[:, pilots.positions] * pilots.symbols.conj(), axis=1, keepdims=True)
    equalised = summed / gain
    variance = np.mean(np.abs(equalised[:, pilots.positions] - pilots.symbols) ** 2, axis=1)
    return pilots.despread(equalised[:, pilots.data_positions]), variance


def tanh_gain(power):
    """An amplifier whose output amplitude is the tanh of its input amplitude."""
    amplitude = np.sqrt(power)
    return np.tanh(amplitude) / amplitude


def rayleigh(drop, generator):
    """h [user, element] for 8 users and 16 elements, with a mean power gain of -130 dB."""
    real, imaginary = generator.standard_normal((2, 8, 16))
    return 10 ** (-130 / 20) * (real + 1j * imaginary) / np.sqrt(2)


PRECODERS = {"equal": linksim.Precoder(equal_power_zf, space_time=True, uses_noise=False)}
SCHEDULERS = {"spread": spread_in_doppler}
FADING_MODELS = {"jitter": phase_jitter}
CHANNELS = {"rayleigh": rayleigh}
COMBINERS = {"mrc": maximum_ratio}
RECEIVERS = {"ls": least_squares}
AMPLIFIERS = {"tanh": tanh_gain}
