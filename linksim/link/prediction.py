"""The matrix predictions for the very drops that are measured."""

import numpy as np

from linksim.link.drop import Group
from linksim.link.frame import Frame
from linksim.link.model import Link
from linksim.theory.error_rates import awgn_ber
from linksim.theory.matrix import coupling_sinr, matrix_sinr


def analytic(frame: Frame) -> dict[str, np.ndarray]:
    """[level, user] each, under the frame's fading and CSI errors. The rate is per symbol."""
    sinr = coupling_sinr(frame.coupling, frame.group.noise_variance)
    predicted = {"sinr_analytic": sinr, "rate_analytic": bits_per_symbol(sinr)}
    if frame.link.modulation.bits_per_symbol and not frame.link.code:
        predicted["ber_analytic"] = awgn_ber(frame.link.modulation.name, sinr)
    return predicted


def predicted_rate(frame: Frame) -> np.ndarray:
    """[level, user]: the analytic rate alone, per symbol."""
    return bits_per_symbol(coupling_sinr(frame.coupling, frame.group.noise_variance))


def ideal_sinr(link: Link, group: Group) -> np.ndarray:
    """[level, user]: the same users under line of sight and perfect CSI."""
    true = group.users.true
    if group.users.reported is true:
        coupling = np.einsum("kl,lki->ki", true.slow_time(), group.beams)
        return coupling_sinr(coupling / np.sqrt(true.snapshots), group.noise_variance)
    channel = true.channel()
    precoder = link.scheme.precoder(channel, group.noise_variance[0])
    return matrix_sinr(channel, precoder, group.noise_variance)


def bits_per_symbol(sinr: np.ndarray) -> np.ndarray:
    return np.log1p(sinr) / np.log(2)
