"""One frame of one group: its data, its channel, its noise and its receivers."""

import numpy as np

from channels.base import EffectiveChannel
from channels.caching import cached_property
from channels.kernels.noise import white_noise
from channels.signatures import phasors
from linksim.link.payload import Payload
from linksim.link.sequence import FrameSequence
from linksim.receiver.base import Genie, Receiver
from linksim.receiver.ideal.flat import matrix_weights
from linksim.receiver.registry import receiver_class
from linksim.satellites.further import Transmission

_NO_DATA = np.empty((0, 0), np.complex64)


class Frame:
    """The parts of the signal path, set up for the frame `number` of a drop.

    `data` is [user, data symbol]. A frame that is only predicted needs none. The `transmission`
    has the frames around it too, which by default carry filler.
    """

    def __init__(
        self,
        payload: Payload,
        number: int,
        data: np.ndarray = _NO_DATA,
        transmission: Transmission | None = None,
    ) -> None:
        self.payload, self.link, self.group = payload, payload.link, payload.group
        self.data, self.transmitter = data, payload.transmitter
        self.clock = self.link.waveform.clock(number)
        self.noise_variance = self.group.noise_variance
        first = self.group.channel.during(self.clock)
        self.channel = self.link.satellites.during(first, payload.further, self.clock)
        if transmission:
            self.transmission = transmission

    @cached_property
    def transmission(self) -> Transmission:
        number, data = self.clock.frame, self.data
        alone = FrameSequence(self.payload, range(number, number + 1), lambda _: data)
        return Transmission(alone.streams)

    @cached_property
    def pilots(self) -> np.ndarray:
        """[user, pilot]"""
        return self.payload.pilots(self.clock.frame)

    @cached_property
    def receiver(self) -> Receiver:
        settings, waveform = self.link.receiver, self.link.waveform
        doppler = self.doppler_cycles_per_symbol
        receiver = receiver_class(settings, waveform)(
            settings,
            waveform,
            self.clock,
            self.group.channel.ephemeris,
            doppler if settings.knows_doppler else np.zeros(len(doppler)),
            self.pilots,
            self.transmitter.modulations,
        )
        return self.transmitter.match(receiver, self._known_doppler)

    @property
    def noise_key(self) -> np.ndarray:
        return self.group.channel.rng.key("noise", self.clock.frame, self.group.index)

    def noise(self) -> np.ndarray:
        """[user, sample] of white noise whose variance is 1 once demodulated."""
        shape = self.group.users, self.clock.samples
        return white_noise(self.noise_key, shape, self.clock.oversampling)

    @cached_property
    def doppler_cycles_per_symbol(self) -> np.ndarray:
        """[user]: the residual Doppler in the middle of the frame."""
        clock, residual = self.clock, self.group.channel.residual_doppler
        middle_s = clock.start_s + clock.snapshots * clock.snapshot_s / 2
        return (residual.frequency_hz + residual.rate_hz_s * middle_s) / clock.symbol_rate_hz

    @cached_property
    def effective(self) -> EffectiveChannel:
        """The matrix model: from the streams to the combiners, through ideal hardware."""
        return self._at_combiner(self.channel.effective(self.payload.beams))

    @cached_property
    def combiner_weights(self) -> np.ndarray:
        """[snr, user, snapshot] of unit norm, for `effective`."""
        return matrix_weights(self.link.receiver, *self.effective, self.noise_variance)

    def genie(self, noiseless: np.ndarray, matrix_model_holds: bool = True) -> Genie:
        """What the receiver may be told, given the `noiseless` branches."""
        link, channel = self.link, self.channel
        if not self.receiver.is_genie_aided:
            return Genie(self.data, self.noise_variance)
        gains = weights = None
        if (
            matrix_model_holds
            and channel.is_flat
            and link.waveform.keeps_gain
            and not link.hardware
        ):
            gain, beams = self.effective
            gains = gain * beams.diagonal(axis1=1, axis2=2).T
            weights = self.combiner_weights if channel.is_block_fading else None
        selective = not channel.is_flat or (link.hardware and link.hardware.timing)
        response = self._frequency_response if selective else None
        return Genie(self.data, self.noise_variance, noiseless, gains, weights, response)

    def _frequency_response(self, offsets_hz: np.ndarray) -> list[EffectiveChannel]:
        hardware, channel, timing = self.link.hardware, self.group.channel, np.ones(1)
        if hardware and hardware.timing:
            late = hardware.timing.delays_symbols(channel.rng, channel.candidates)
            cycles = np.outer(offsets_hz, late / self.clock.symbol_rate_hz)
            timing = np.exp(-2j * np.pi * cycles)[..., None]
        terms = self.channel.frequency_response(self.payload.beams, offsets_hz)
        return [self._at_combiner(EffectiveChannel(gain * timing, beams)) for gain, beams in terms]

    def _at_combiner(self, channel: EffectiveChannel) -> EffectiveChannel:
        rotated = EffectiveChannel(channel.gain * self._doppler, channel.beams)
        return self.transmitter.effective(rotated, self._known_doppler)

    @cached_property
    def _doppler(self) -> np.ndarray:
        """[user, snapshot]: the phasor of the residual Doppler at each snapshot's start."""
        starts_s = self.clock.start_s + self.clock.snapshot_s * np.arange(self.clock.snapshots)
        return np.exp(2j * np.pi * self.group.channel.residual_doppler.phase_cycles(starts_s))

    @cached_property
    def _known_doppler(self) -> np.ndarray:
        """The same as the terminals know it.

        Pilots cannot show the Doppler well enough before the snapshots are combined. So a terminal
        that is not told it goes by what it reported.
        """
        if self.link.receiver.knows_doppler:
            return self._doppler
        return phasors(self.group.channel.reported.doppler_cycles, self.clock.snapshots)
