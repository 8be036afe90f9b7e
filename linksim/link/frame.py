"""One frame of one group: its clock, its channel, its noise and its receivers."""

from functools import cached_property

import numpy as np

from channels.fading import snapshot_gains
from channels.fading.apply import frequency_response
from channels.kernels.noise import white_noise
from linksim.link.payload import Payload
from linksim.modem.modulation import Modulations
from linksim.modem.modulo_constellation import with_modulo
from linksim.receiver.base import Receiver, Truth
from linksim.receiver.choice import pilot_receiver
from linksim.receiver.ideal.flat import IdealReceiver, matrix_weights
from linksim.receiver.ideal.ofdm import IdealOfdmReceiver
from linksim.schemes.precoders.design import turns
from linksim.transmitter.helping import ModuloReceiver, TurningReceiver
from linksim.waveform.ofdm.waveform import CpOfdm
from linksim.waveform.pilot_layout import pilot_symbols


class Frame:
    """The joints of the signal path, set up for the frame `number` of a drop."""

    def __init__(
        self, payload: Payload, number: int, modulations: Modulations | None = None
    ) -> None:
        self.payload, self.link, self.group = payload, payload.link, payload.group
        self.modulations = modulations or with_modulo(
            {self.link.modulation: slice(None)}, self.group.design.folded
        )
        self.folding = payload.folding(self.modulations)
        self.clock, self.noise_variance = (
            self.link.waveform.clock(number),
            self.group.noise_variance,
        )
        self.channel = self.group.users.channel.during(self.clock, payload.steering, payload.impair)

    @cached_property
    def receiver(self) -> Receiver:
        receiver = self._unhelped_receiver()
        if self.folding:
            receiver = ModuloReceiver.around(receiver, self.folding)
        if self.own_turn is not None:
            receiver = TurningReceiver.around(receiver, self.own_turn)
        return receiver

    def symbols(self, data: np.ndarray) -> np.ndarray:
        """[stream, symbol]: all that the precoder is given with our `data`."""
        return self.payload.add_neighbours(self.receiver.insert_pilots(data), self.clock.frame)

    @cached_property
    def beams(self) -> np.ndarray:
        """[snapshot, user, stream]: the group's, less the interference that is taken away."""
        return self.folding.heard(self.payload.beams) if self.folding else self.payload.beams

    @cached_property
    def own_turn(self) -> np.ndarray | None:
        """[user, snapshot]: the turn that each terminal is assigned, less its own Doppler's.

        Pilots cannot show the Doppler well enough before the snapshots are combined. So a terminal
        that is not told it goes by what it reported.
        """
        if (cycles := self.group.design.turn_cycles) is None:
            return None
        if self.link.receiver.layout:
            return turns(cycles - self.group.users.reported.doppler_cycles, self.clock.snapshots)
        return turns(cycles, self.clock.snapshots) * self._doppler_turn.conj()

    def _unhelped_receiver(self) -> Receiver:
        link, users, clock = self.link, self.group.users, self.clock
        terminals = link.receiver, link.waveform, clock, users.ephemeris
        if layout := link.receiver.layout:
            pilots = pilot_symbols(layout, users.candidates, self.group.rng, clock.frame)
            return pilot_receiver(*terminals, pilots, self.modulations)
        gains = weights = None
        if self.channel.is_flat and link.waveform.keeps_gain and not link.hardware:
            gains = self.path_gain * self.beams.diagonal(axis1=1, axis2=2).T
            weights = self.matrix_weights if self.channel.is_held else None
        truth = Truth(self.doppler_cycles_per_symbol, self.noise_variance, gains, weights)
        timing = link.hardware.timing if link.hardware else None
        if (self.channel.is_flat and not timing) or not isinstance(link.waveform, CpOfdm):
            return IdealReceiver(*terminals, truth)
        offsets_hz = link.waveform.clock().subcarriers_hz()
        response = frequency_response(self.channel.taps, clock, offsets_hz)
        if timing:
            late_s = timing.delays_symbols(self.group.rng, users.candidates) / clock.symbol_rate_hz
            response *= np.exp(-2j * np.pi * np.outer(late_s, offsets_hz))[..., None]
        path_gain = response * self._line_of_sight[:, None]
        return IdealOfdmReceiver(
            link.receiver, link.waveform, *terminals[2:], truth, path_gain, self.beams
        )

    @property
    def noise_key(self) -> np.ndarray:
        return self.group.rng.key("noise", self.clock.frame, self.group.index)

    def noise(self) -> np.ndarray:
        """[user, sample] of white noise whose variance is 1 once demodulated."""
        shape = len(self.group.users.true), self.clock.samples
        return white_noise(self.noise_key, shape, self.clock.oversampling)

    @cached_property
    def doppler_cycles_per_symbol(self) -> np.ndarray:
        """[user]: the residual Doppler in the middle of the frame."""
        clock, residual = self.clock, self.group.users.residual
        middle_s = clock.start_s + clock.snapshots * clock.snapshot_s / 2
        return (residual.frequency_hz + residual.rate_hz_s * middle_s) / clock.symbol_rate_hz

    @cached_property
    def path_gain(self) -> np.ndarray:
        """[user, snapshot]: the channel from the array's centre at snapshot rate, and any turn."""
        return snapshot_gains(self.channel.taps, self.clock) * self._line_of_sight

    @cached_property
    def _line_of_sight(self) -> np.ndarray:
        gain = self.channel.gain[:, None] * self._doppler_turn
        return gain if self.own_turn is None else gain * self.own_turn

    @cached_property
    def _doppler_turn(self) -> np.ndarray:
        starts_s = self.clock.start_s + self.clock.snapshot_s * np.arange(self.clock.snapshots)
        return np.exp(2j * np.pi * self.group.users.residual.phase_cycles(starts_s))

    @cached_property
    def matrix_weights(self) -> np.ndarray:
        """[snr, user, snapshot]: the combiner's weights for `path_gain` and ideal hardware."""
        return matrix_weights(self.link.receiver, self.path_gain, self.beams, self.noise_variance)
