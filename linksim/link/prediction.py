"""The matrix predictions for the very drops that are measured."""

from dataclasses import replace

import numpy as np

from channels.base import EffectiveChannel
from channels.errors import InputError
from channels.kernels.jit import brief
from channels.signatures import phasors
from linksim.link.drop import designer
from linksim.link.frame import Frame
from linksim.link.model import Link, SnrPoint
from linksim.link.payload import Payload
from linksim.modem.adaptation import Adaptation
from linksim.modem.modulo_constellation import has_modulo
from linksim.receiver.ideal.flat import matrix_weights
from linksim.theory.capacity import sum_capacity
from linksim.theory.error_rates import ber_of

_CAPACITY_GAP = 1e-4


def from_sinr(frame: Frame, sinr: np.ndarray) -> dict[str, np.ndarray]:
    """The rate per symbol and any BER that follow from `analytic_sinr` [..., user]."""
    predicted = {"rate_analytic": frame.transmitter.rate(sinr)}
    if frame.link.modulation.bits_per_symbol and not frame.link.code:
        predicted["ber_analytic"] = ber = np.empty_like(sinr)
        for modulation, some in frame.transmitter.modulations.items():
            ber[..., some] = ber_of(modulation, sinr[..., some])
    return predicted


def predicted_rate(frame: Frame) -> np.ndarray:
    """[snr, user]: what tuning maximises: the analytic rate, or that of its MCS, per symbol."""
    sinr, transmitter = analytic_sinr(frame), frame.transmitter
    if adaptation := frame.link.adaptation:
        modulo = has_modulo(transmitter.modulations, frame.group.users)
        return adaptation.by_user(Adaptation.efficiency, sinr * transmitter.power_ratio, modulo)
    return transmitter.rate(sinr)


def ideal(payload: Payload) -> dict[str, np.ndarray]:
    """The SINR and rate [snr, user] of the same users under line of sight and perfect CSI."""
    link, group = payload.link, payload.group
    true, variance = group.channel.true, group.noise_variance
    if group.channel.reported is not true:
        channels = [group.channel, *(cell.channel for cell in group.other_cells)]
        perfect = replace(designer(link, variance[0], group.index), has_perfect_csi=True)
        cells, further = link.satellites.design(perfect, channels)
        group = replace(group, cells=cells, further=further)
        payload = Payload(link, group, payload.transmitter.modulations)
    doppler = phasors(true.doppler_cycles, true.snapshots)
    first = EffectiveChannel(true.gain[:, None], payload.beams_towards(true.steering))
    gain, beams = link.satellites.ideal(first, payload.further)
    gain, beams = payload.transmitter.effective(EffectiveChannel(gain * doppler, beams), doppler)
    sinr = _sinr(gain, beams, matrix_weights(link.receiver, gain, beams, variance), variance)
    return {"sinr_ideal": sinr, "rate_ideal": payload.transmitter.rate(sinr)}


def capacities(link: Link, snrs: list[SnrPoint], drop: int) -> list[float]:
    """[snr]: the sum capacity over all our candidates, in line of sight, as a lone cell."""
    channel = link.cells[0].draw(drop, link.waveform.clock()).true.spatial().channel()
    try:
        return [sum_capacity(channel, one.noise_variance(1, 1), _CAPACITY_GAP) for one in snrs]
    except InputError:
        raise InputError(
            f"run.capacity: at so high an SNR, rounding hides drop {drop}'s capacity. Lower "
            "link.tx_power_dbm, or turn it off."
        ) from None


def analytic_sinr(frame: Frame) -> np.ndarray:
    """[snr, user], under the frame's fading and CSI errors."""
    return _sinr(*frame.effective, frame.combiner_weights, frame.noise_variance)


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
