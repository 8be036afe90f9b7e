"""One frame of one group: its clock, its channel, its noise and its receivers."""

from functools import cached_property

import numpy as np

from channels.fading import snapshot_gains
from channels.kernels.noise import white_noise
from linksim.link.payload import Payload
from linksim.modem.modulation import Modulations
from linksim.receiver.ideal import IdealReceiver, matrix_weights
from linksim.receiver.joint import Receiver, Truth
from linksim.receiver.piloted import PilotReceiver
from linksim.receiver.pilots import pilot_symbols


class Frame:
    """The joints of the signal path, set up for the frame `number` of a drop."""

    def __init__(
        self, payload: Payload, number: int, modulations: Modulations | None = None
    ) -> None:
        self.modulations = modulations or {payload.link.modulation: slice(None)}
        self.payload, self.link, self.group = payload, payload.link, payload.group
        self.clock, self.noise_variance = (
            self.link.waveform.clock(number),
            self.group.noise_variance,
        )
        self.channel = self.group.users.channel.during(self.clock, payload.steering, payload.impair)

    @cached_property
    def receiver(self) -> Receiver:
        settings, users = self.link.receiver, self.group.users
        if layout := settings.layout:
            pilots = pilot_symbols(layout, users.candidates, self.group.streams, self.clock.frame)
            return PilotReceiver(
                settings, self.clock, users.ephemeris, layout, pilots, self.modulations
            )
        gains = weights = None
        if self.channel.is_flat and not self.link.hardware:
            gains = self.path_gain * self.group.beams.diagonal(axis1=1, axis2=2).T
            weights = self.matrix_weights if self.channel.is_held else None
        truth = Truth(self.doppler_cycles_per_symbol, self.noise_variance, gains, weights)
        return IdealReceiver(settings, self.clock, users.ephemeris, truth)

    @property
    def noise_key(self) -> np.ndarray:
        return self.group.streams.key("noise", self.clock.frame, self.group.index)

    def noise(self) -> np.ndarray:
        """[user, sample] of white noise whose variance is 1 once demodulated."""
        shape = len(self.group.users.true), self.clock.samples
        return white_noise(self.noise_key, shape, self.clock.samples_per_symbol)

    @cached_property
    def doppler_cycles_per_symbol(self) -> np.ndarray:
        """[user]: the residual Doppler in the middle of the frame."""
        clock, residual = self.clock, self.group.users.residual
        middle_s = clock.start_s + clock.snapshots * clock.snapshot_s / 2
        return (residual.frequency_hz + residual.rate_hz_s * middle_s) / clock.symbol_rate_hz

    @cached_property
    def path_gain(self) -> np.ndarray:
        """[user, snapshot]: the channel from the array's centre, at snapshot rate."""
        clock, channel = self.clock, self.channel
        starts_s = clock.start_s + clock.snapshot_s * np.arange(clock.snapshots)
        turn = np.exp(2j * np.pi * self.group.users.residual.phase_cycles(starts_s))
        return channel.gain[:, None] * snapshot_gains(channel.taps, clock) * turn

    @cached_property
    def matrix_weights(self) -> np.ndarray:
        """[level, user, snapshot]: the combiner's weights for `path_gain` and ideal hardware."""
        return matrix_weights(
            self.link.receiver, self.path_gain, self.group.beams, self.noise_variance
        )
