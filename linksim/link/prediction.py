"""The matrix predictions for the very drops that are measured."""

from dataclasses import replace

import numpy as np

from channels.errors import InputError
from channels.kernels.jit import brief
from linksim.link.drop import beams_of, design_cells
from linksim.link.frame import Frame
from linksim.link.model import Link, SnrPoint
from linksim.link.neighbours import Neighbours
from linksim.link.users import draw_users
from linksim.modem.adaptation import Adaptation
from linksim.modem.modulo import modulo_rate
from linksim.modem.modulo_constellation import with_modulo
from linksim.receiver.ideal.flat import matrix_weights
from linksim.theory.capacity import sum_capacity
from linksim.theory.error_rates import ber_of
from linksim.transmitter.thp_encoder import ThpEncoder

_CAPACITY_GAP = 1e-4


def from_sinr(frame: Frame, sinr: np.ndarray) -> dict[str, np.ndarray]:
    """The rate per symbol and any BER that follow from `analytic_sinr` [..., user]."""
    predicted = {"rate_analytic": bits_per_symbol(sinr, frame.folding)}
    if frame.link.modulation.bits_per_symbol and not frame.link.code:
        predicted["ber_analytic"] = ber = np.empty_like(sinr)
        for modulation, some in frame.modulations.items():
            ber[..., some] = ber_of(modulation, sinr[..., some])
    return predicted


def predicted_rate(frame: Frame) -> np.ndarray:
    """[snr, user]: what tuning maximises: the analytic rate, or that of its MCS, per symbol."""
    sinr, folding = analytic_sinr(frame), frame.folding
    if adaptation := frame.link.adaptation:
        sent = sinr * folding.power if folding else sinr
        return adaptation.by_user(Adaptation.efficiency, sent, frame.group.design.folded)
    return bits_per_symbol(sinr, folding)


def ideal(frame: Frame) -> dict[str, np.ndarray]:
    """The SINR and rate [snr, user] of the same users under line of sight and perfect CSI."""
    link, group, variance = frame.link, frame.group, frame.noise_variance
    design, beams, folding = group.design, frame.beams, frame.folding
    if group.users.reported is not group.users.true:
        users = [cell.users for cell in group.cells]
        channels = [cell.true.channel() for cell in users]
        cells = design_cells(link, users, channels, variance[0], group.index)
        neighbours = Neighbours(link, replace(group, cells=tuple(cells)))
        design, beams = cells[0].design, neighbours.heard(beams_of(group.steering, cells))
        if folding := cells[0].folding(link, with_modulo(frame.modulations, design.folded)):
            beams = folding.heard(beams)
    path_gain = design.meets(group.users.true.slow_time()[..., None])[..., 0]
    weights = matrix_weights(link.receiver, path_gain, beams, variance)
    sinr = _sinr(path_gain, beams, weights, variance)
    return {"sinr_ideal": sinr, "rate_ideal": bits_per_symbol(sinr, folding)}


def capacities(link: Link, snrs: list[SnrPoint], drop: int) -> list[float]:
    """[snr]: the sum capacity over all our candidates, in line of sight, as a lone cell."""
    channel = draw_users(link, drop).true.spatial().channel()
    try:
        return [sum_capacity(channel, one.noise_variance(1, 1), _CAPACITY_GAP) for one in snrs]
    except InputError:
        raise InputError(
            f"run.capacity: at so high an SNR, rounding hides drop {drop}'s capacity. Lower "
            "link.tx_power_dbm, or turn it off."
        ) from None


def bits_per_symbol(sinr: np.ndarray, folding: ThpEncoder | None) -> np.ndarray:
    plain = np.log1p(sinr) / np.log(2)
    return np.where(folding.folded, modulo_rate(sinr * folding.power), plain) if folding else plain


def analytic_sinr(frame: Frame) -> np.ndarray:
    """[snr, user], under the frame's fading and CSI errors."""
    return _sinr(frame.path_gain, frame.beams, frame.matrix_weights, frame.noise_variance)


@brief
def _sinr(
    path_gain: np.ndarray, beams: np.ndarray, weights: np.ndarray, noise_variance: np.ndarray
) -> np.ndarray:
    """`theory.matrix_sinr`, from its factors [user, snapshot] and [snapshot, user, stream].

    The `weights` [snr, user, snapshot] have unit norm; one SNR point may stand for all.
    """
    users, snapshots = path_gain.shape
    sinr, gain = np.empty((len(noise_variance), users)), np.empty(beams.shape[2], np.complex128)
    for user in range(users):
        wanted = unwanted = 0.0
        for snr in range(len(noise_variance)):
            if snr < len(weights):
                gain[:] = 0
                for snapshot in range(snapshots):
                    factor = weights[snr, user, snapshot].conjugate() * path_gain[user, snapshot]
                    for sender in range(len(gain)):
                        gain[sender] += factor * beams[snapshot, user, sender]
                wanted, unwanted, gain[user] = abs(gain[user]) ** 2, 0.0, 0
                for sender in range(len(gain)):
                    unwanted += gain[sender].real ** 2 + gain[sender].imag ** 2
            sinr[snr, user] = wanted / (unwanted + noise_variance[snr])
    return sinr
