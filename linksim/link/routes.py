"""Faster ways to the symbols of `path.send`. Every shortcut is here, or in `fused*.py`.

- The waveform precodes, modulates, drives and sums over the array a block at a time.
- The `beam` engine sends each user's beam in place of the antennas, by linearity.
- Signal and noise are demodulated apart, once, and then added in each SNR point's proportion.
- Under the plain sum, the snapshots are added before they are filtered.
"""

from functools import cached_property

import numpy as np

from linksim.link.fast.fused_ofdm import OfdmChain
from linksim.link.fast.fused_single_carrier import Chain
from linksim.link.frame import Frame
from linksim.link.payload import Payload
from linksim.receiver.base import Reception
from linksim.receiver.kernels import add_noise
from linksim.waveform.ofdm.waveform import CpOfdm
from linksim.waveform.single_carrier.array_sum import is_symmetric
from linksim.waveform.single_carrier.waveform import SingleCarrier


class Route:
    """What the shortcuts need about a group, worked out once for all its frames."""

    def __init__(self, payload: Payload) -> None:
        link, group = payload.link, payload.group
        self.payload, self._waveform = payload, link.waveform
        self._summed = link.receiver.sums and group.design.turn_cycles is None
        self._steering = self._chain = None
        if link.engine == "element":
            weights, self._steering = payload.precoder, payload.steering.astype(np.complex64)
        else:
            weights = payload.steering @ payload.precoder if link.hardware else group.beams
        self._weights = weights.astype(np.complex64, "C")
        if isinstance(link.waveform, SingleCarrier):
            self._chain = Chain(group.users, link.waveform, self._summed)

    def send(self, frame: Frame, data: np.ndarray) -> Reception:
        """`path.send`"""
        receiver, variance = frame.receiver, frame.noise_variance
        symbols = frame.symbols(data)
        if receiver.estimates_doppler_first:
            heard = add_noise(frame.channel.arrive(self.radiate(symbols)), frame.noise(), variance)
            branches = self._waveform.demodulate(receiver.tune(heard), self._summed)
            return receiver.recover(branches, branches[0], data)  # it is told nothing
        signal, noise = self.branches(frame, symbols)
        return receiver.recover(add_noise(signal, noise, variance), signal, data)

    def branches(self, frame: Frame, symbols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What is demodulated of `symbols`, and of unit noise: [user, snapshot, symbol] each."""
        channel, chain = frame.channel, self._chain
        steady = channel.is_flat and channel.is_held and channel.taps.gain.shape[1] == 1
        steady = steady and not channel.impair
        if steady and self._ofdm_chain:
            return self._ofdm_chain.branches(frame, symbols)
        if chain and steady and self._steering is None:
            fading = channel.taps.gain[:, 0]
            return chain.beams_and_noise(
                symbols, self._weights, fading, frame.noise_key, frame.clock
            )
        signal = self._demodulate(frame, channel.arrive(self.radiate(symbols)))
        if chain:
            return signal, chain.noise(frame.noise_key, frame.clock)
        return signal, self._demodulate(frame, frame.noise())

    def radiate(self, symbols: np.ndarray) -> np.ndarray:
        """[user, symbol] → [user, sample]: the sum over the array, towards each user."""
        return self._waveform.transmit(symbols, self._weights, self._steering, self.payload.drive)

    @cached_property
    def _ofdm_chain(self) -> OfdmChain | None:
        waveform, steering = self._waveform, self._steering
        if not isinstance(waveform, CpOfdm) or not waveform.keeps_gain or self.payload.drive:
            return None
        if steering is not None and not is_symmetric(steering):
            return None
        return OfdmChain(waveform, self._weights, steering, self._summed)

    def _demodulate(self, frame: Frame, samples: np.ndarray) -> np.ndarray:
        tuned = frame.receiver.tune(samples, frame.doppler_cycles_per_symbol)
        return self._waveform.demodulate(tuned, self._summed)
