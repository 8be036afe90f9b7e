"""A further satellite on the air: what it sends, and the samples that reach our users."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from channels.base import Channel, FrameChannel
from channels.caching import cached_property
from channels.clock import FrameClock
from channels.satellites.model import FurtherChannel
from linksim.modem.symbols import fit_to_modulo, random_symbols
from linksim.satellites.alignment import Shifts
from linksim.satellites.offsets import Offsets
from linksim.satellites.satellite import Satellite
from linksim.transmitter.cell import Radio, ServedCell

if TYPE_CHECKING:
    from linksim.satellites.timeline import Timeline


class Transmission(NamedTuple):
    """What is on the air, in the frame that is measured and in those around it."""

    streams: Callable[[int], np.ndarray]
    """From a frame's number to the first satellite's streams [stream, symbol]."""
    with_interferers: bool = True


class FurtherSatellite(Satellite, ABC):
    """Its frames follow each other without a gap, and reach most users out of step."""

    channel: FurtherChannel
    sends_our_data: bool

    def __init__(
        self,
        link: Radio,
        cells: Sequence[ServedCell],
        channel: FurtherChannel,
        group: int,
        first: Channel,
        shifts: Shifts,
    ) -> None:
        super().__init__(link, cells, channel, group)
        self.waveform, self._link, self._group = link.waveform, link, group
        self.shifts = shifts
        self.doppler = channel.doppler + -first.doppler
        """At each of our users, beyond the first satellite's."""
        self._on_air: Transmission | None = None
        self._during: tuple[FrameClock, FrameChannel] | None = None

    @abstractmethod
    def streams(self, transmission: Transmission, frame: int) -> np.ndarray:
        """[stream, symbol]"""

    def received(self, transmission: Transmission, clock: FrameClock) -> np.ndarray:
        """complex64 [user, sample] at our terminals' antennas, in their frame of this clock."""
        if transmission is not self._on_air:
            self._on_air = transmission
            self.timeline.forget()
        samples = self.timeline.heard(clock.frame, lambda frame: self._bursts(transmission, frame))
        return self.during(clock).propagate(self.impair(samples, clock))

    def during(self, clock: FrameClock) -> FrameChannel:
        """Its own channel. The samples and their prediction share one draw of the fading."""
        if self._during is None or self._during[0] is not clock:
            self._during = clock, self.channel.during(clock)
        return self._during[1]

    @cached_property
    def shifted_beams(self) -> np.ndarray:
        """[snapshot, user, stream], as if from independent streams, for predictions."""
        return np.ascontiguousarray(self._unlimited.leakage(self.beams) * self.shifts.phase)

    @cached_property
    def offsets(self) -> Offsets:
        return Offsets(self.waveform, self.channel.delay_samples, self.doppler, self.shifts)

    @cached_property
    def timeline(self) -> "Timeline":
        from linksim.satellites.timeline import Timeline

        weights, steering = self.transmitter.weights * self.shifts.phase, self.steering
        delays = np.resize(self.channel.delay_samples, len(steering))
        shifts = self.waveform.clock(), self.shifts.advance_samples, delays
        if self._link.engine == "element":
            return Timeline(*shifts, weights, lambda samples: steering @ self.amplify(samples))
        return Timeline(*shifts, steering @ weights, lambda samples: samples)

    def _bursts(self, transmission: Transmission, frame: int) -> tuple[np.ndarray, np.ndarray]:
        from channels.kernels.rotation import rotate

        streams, clock = self.streams(transmission, frame), self.waveform.clock(frame)
        bursts, starts = self.waveform.bursts(streams, self.shifts.early)
        if self.shifts.doppler:
            shift = (-self.shifts.doppler).per_sample(clock)
            for burst, start in zip(bursts, starts.tolist(), strict=True):
                rotate(burst, *shift, clock.first_sample + start)
        return bursts, starts


class InterferingSatellite(FurtherSatellite):
    """It sends random symbols to terminals of its own, and pays ours no heed."""

    sends_our_data = False

    def streams(self, transmission: Transmission, frame: int) -> np.ndarray:
        link, served = self._link, self._served
        shape = len(served.candidates), link.receiver.data_symbols(self.waveform.clock().symbols)
        data = random_symbols(link.modulation, shape, served.rng, "data", frame, self._group)
        data = fit_to_modulo(data, self.transmitter.modulations)
        streams = self.transmitter.encode(data, self.pilots(frame), frame)
        return streams if transmission.with_interferers else np.zeros_like(streams)


class CooperatingSatellite(FurtherSatellite):
    """It sends the first satellite's streams, each shifted for its own user."""

    sends_our_data = True

    def streams(self, transmission: Transmission, frame: int) -> np.ndarray:
        return transmission.streams(frame)
