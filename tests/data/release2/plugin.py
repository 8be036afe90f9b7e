"""One function of each kind, as a user of commit c52da1f wrote them."""

import numpy as np

import channels
import linksim


def protecting(channel, noise_variance, protected, generator):
    rows = np.concatenate([channel, protected]).reshape(len(channel) + len(protected), -1)
    gram = rows @ rows.conj().T + len(channel) * noise_variance * np.eye(len(rows))
    weights = np.linalg.solve(gram, rows).conj().T[:, : len(channel)]
    return (weights * generator.uniform(0.8, 1, len(channel))).reshape(*channel.shape[1:], -1)


def thp_with_phases(channel, noise_variance):
    users, snapshots, elements = channel.shape
    cycles = np.arange(users) % snapshots / snapshots + 0.05 * np.arange(users)
    rotated = channel[:, :1] * np.exp(2j * np.pi * np.outer(cycles, range(snapshots)))[..., None]
    beams, _ = np.linalg.qr(rotated.reshape(users, -1).conj().T)
    return linksim.Design(beams.reshape(snapshots, elements, users), cycles, range(2, users))


def two_groups(candidates, request):
    order = np.argsort(candidates.spatial_frequency[:, 0] + candidates.correlation()[0])
    picked = request.generator.permutation(order[::3])[: request.served]
    return [picked[::2], picked[1::2]]


def two_taps(scattering, clock, streams):
    shape = scattering.candidate.max() + 1, 2, clock.snapshots
    phase = streams.generator("taps", clock.frame).normal(0, 0.1, shape)[scattering.candidate]
    gain = np.exp(1j * phase) * np.array([[0.99], [0.1]])
    return channels.Taps(gain, np.tile([0, 80e-9], (len(gain), 1)))


PRECODERS = {
    "protecting": linksim.Precoder(protecting, space_time=True),
    "both": linksim.Precoder(thp_with_phases, space_time=True, modulo=True),
}
SCHEDULERS = {"two": two_groups}
FADING_MODELS = {"two-taps": two_taps}
COMBINERS = {"mrc": lambda gains, covariance: gains}
AMPLIFIERS = {"soft": lambda power: (1 + power) ** -0.5}
