"""The matrix predictions for the very drops that are measured."""

import numpy as np

from channels.kernels.jit import brief
from linksim.link.drop import Group
from linksim.link.frame import Frame
from linksim.link.model import Link
from linksim.receiver.ideal import matrix_weights
from linksim.schemes.occasion import Occasion
from linksim.theory.error_rates import awgn_ber


def from_sinr(link: Link, sinr: np.ndarray) -> dict[str, np.ndarray]:
    """The rate per symbol and any BER that follow from `analytic_sinr`."""
    predicted = {"rate_analytic": bits_per_symbol(sinr)}
    if link.modulation.bits_per_symbol and not link.code:
        predicted["ber_analytic"] = awgn_ber(link.modulation.name, sinr)
    return predicted


def predicted_rate(frame: Frame) -> np.ndarray:
    """[level, user]: what tuning maximises: the analytic rate, or that of its MCS, per symbol."""
    if frame.link.adaptation:
        return frame.link.adaptation.efficiency(analytic_sinr(frame))
    return bits_per_symbol(analytic_sinr(frame))


def ideal_sinr(link: Link, group: Group) -> np.ndarray:
    """[level, user]: the same users under line of sight and perfect CSI."""
    true, beams, variance = group.users.true, group.beams, group.noise_variance
    if group.users.reported is not true:
        occasion = Occasion(group.streams, group.index)
        beams = group.steering @ link.scheme.precoder(true.channel(), variance[0], occasion)
    path_gain = true.slow_time()
    return _sinr(
        path_gain, beams, matrix_weights(link.receiver, path_gain, beams, variance), variance
    )


def bits_per_symbol(sinr: np.ndarray) -> np.ndarray:
    return np.log1p(sinr) / np.log(2)


def analytic_sinr(frame: Frame) -> np.ndarray:
    """[level, user], under the frame's fading and CSI errors."""
    return _sinr(frame.path_gain, frame.group.beams, frame.matrix_weights, frame.noise_variance)


@brief
def _sinr(
    path_gain: np.ndarray, beams: np.ndarray, weights: np.ndarray, noise_variance: np.ndarray
) -> np.ndarray:
    """`theory.matrix_sinr`, from its factors [user, snapshot] and [snapshot, user, sending user].

    The `weights` [level, user, snapshot] have unit norm; one level may stand for all.
    """
    users, snapshots = path_gain.shape
    sinr, gain = np.empty((len(noise_variance), users)), np.empty(beams.shape[2], np.complex128)
    for user in range(users):
        wanted = unwanted = 0.0
        for level in range(len(noise_variance)):
            if level < len(weights):
                gain[:] = 0
                for snapshot in range(snapshots):
                    factor = weights[level, user, snapshot].conjugate() * path_gain[user, snapshot]
                    for sender in range(len(gain)):
                        gain[sender] += factor * beams[snapshot, user, sender]
                wanted, unwanted, gain[user] = abs(gain[user]) ** 2, 0.0, 0
                for sender in range(len(gain)):
                    unwanted += gain[sender].real ** 2 + gain[sender].imag ** 2
            sinr[level, user] = wanted / (unwanted + noise_variance[level])
    return sinr
