"""One frame with every waveform kept, for plots, recordings and your own measurements."""

from dataclasses import dataclass

import numpy as np

from channels.caching import cached_property
from channels.clock import FrameClock
from channels.signatures import SpaceTimeSignatures
from linksim.link import path
from linksim.link.drop import draw_groups
from linksim.link.fast import FastPath
from linksim.link.frame import Frame
from linksim.link.model import Link, SnrPoint
from linksim.link.payload import Payload
from linksim.link.sequence import FrameSequence
from linksim.link.traffic import Interval, open_traffic
from linksim.modem.traffic import Modem
from linksim.records import blank_records
from linksim.satellites.further import Transmission


@dataclass(frozen=True)
class Probe:
    """What `probe` gives: the first frame of one group of users, exactly as a run sends it.

    Samples are on the link's scale: the array sends a power of 1, and the path gain to the cell
    centre is 1. `frame` and `fast` are internal.

    >>> import linksim
    >>> from linksim.probe import probe
    >>> frame = probe(linksim.Scenario(users={"served": 4}))
    >>> frame.antenna_samples.shape, frame.user_samples.shape
    ((256, 3872), (4, 3872))
    """

    frame: Frame
    fast: FastPath
    groups: int
    """How many groups share the time in this drop."""

    @property
    def data(self) -> np.ndarray:
        """[user, data symbol]"""
        return self.frame.data

    @property
    def clock(self) -> FrameClock:
        """The frame's sample rate, and the time of each sample."""
        return self.frame.clock

    @property
    def true(self) -> SpaceTimeSignatures:
        """The users as they are."""
        return self.frame.group.channel.true

    @property
    def reported(self) -> SpaceTimeSignatures:
        """The users as the satellite believes them to be."""
        return self.frame.group.channel.reported

    @property
    def precoder(self) -> np.ndarray:
        """[snapshot, element, user], within any power limit. Any neighbours' users follow ours."""
        return self.frame.transmitter.weights

    @cached_property
    def symbols(self) -> np.ndarray:
        """[user, symbol]: the data with any pilots, as `precoder` is given them."""
        return self.fast.between(path.STAGES[0], path.precode, self.frame, self.data)

    @cached_property
    def antenna_samples(self) -> np.ndarray:
        """[element, sample], after any converters and amplifiers."""
        return self.before(path.radiate)

    @cached_property
    def noiseless_samples(self) -> np.ndarray:
        """[user, sample] at the terminals' antennas, the satellite's Doppler still in them."""
        return self.before(path.add_noise)

    @cached_property
    def user_samples(self) -> np.ndarray:
        """[user, sample]: the same, with the run's own noise."""
        deviation = np.float32(np.sqrt(self.frame.group.noise_variance[0]))
        return self.noiseless_samples + deviation * self.frame.noise()

    def before(self, stage: path.Stage) -> np.ndarray:
        """Internal: the signal as it enters a stage after the precoder."""
        return self.fast.between(path.precode, stage, self.frame, self.symbols.copy())


def probe_link(link: Link, snr: SnrPoint, drop: int = 0, group: int = 0) -> Probe:
    """Raises IndexError if the drop has no such group."""
    groups = draw_groups(link, [snr], drop)
    traffic = open_traffic(
        Modem(),
        link,
        groups[group],
        Interval(range(link.frames)),
        blank_records(1, groups[group].users),
    )
    payload = Payload(link, groups[group], traffic.modulations)
    sequence = FrameSequence(payload, range(link.frames), traffic.send)
    frame = Frame(payload, 0, sequence.data(0), Transmission(sequence.streams))
    return Probe(frame, FastPath(payload), len(groups))
