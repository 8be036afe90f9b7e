"""The matrix predictions for the very drops that are measured."""

import numpy as np

from channels.kernels.jit import brief
from linksim.link.drop import Group
from linksim.link.frame import Frame
from linksim.link.model import Link
from linksim.theory.error_rates import awgn_ber
from linksim.theory.matrix import matrix_sinr


def analytic(frame: Frame) -> dict[str, np.ndarray]:
    """[level, user] each, under the frame's fading and CSI errors. The rate is per symbol."""
    sinr = _sinr(frame.path_gain, frame.group.beams, frame.group.noise_variance)
    predicted = {"sinr_analytic": sinr, "rate_analytic": bits_per_symbol(sinr)}
    if frame.link.modulation.bits_per_symbol and not frame.link.code:
        predicted["ber_analytic"] = awgn_ber(frame.link.modulation.name, sinr)
    return predicted


def predicted_rate(frame: Frame) -> np.ndarray:
    """[level, user]: the analytic rate alone, per symbol."""
    return bits_per_symbol(_sinr(frame.path_gain, frame.group.beams, frame.group.noise_variance))


def ideal_sinr(link: Link, group: Group) -> np.ndarray:
    """[level, user]: the same users under line of sight and perfect CSI."""
    true = group.users.true
    if group.users.reported is true:
        return _sinr(true.slow_time(), group.beams, group.noise_variance)
    channel = true.channel()
    precoder = link.scheme.precoder(channel, group.noise_variance[0])
    return matrix_sinr(channel, precoder, group.noise_variance)


def bits_per_symbol(sinr: np.ndarray) -> np.ndarray:
    return np.log1p(sinr) / np.log(2)


@brief
def _sinr(path_gain: np.ndarray, beams: np.ndarray, noise_variance: np.ndarray) -> np.ndarray:
    """`matrix_sinr`, from its factors [user, snapshot] and [snapshot, user, sending user]."""
    users, snapshots = path_gain.shape
    sinr = np.empty((len(noise_variance), users))
    for user in range(users):
        wanted = unwanted = 0.0
        for sender in range(users):
            gain = 0j
            for snapshot in range(snapshots):
                gain += path_gain[user, snapshot] * beams[snapshot, user, sender]
            power = (gain.real**2 + gain.imag**2) / snapshots
            if sender == user:
                wanted = power
            else:
                unwanted += power
        for level in range(len(noise_variance)):
            sinr[level, user] = wanted / (unwanted + noise_variance[level])
    return sinr
