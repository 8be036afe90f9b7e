"""One frame with every waveform kept, for plots, recordings and your own measurements."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels.clock import FrameClock
from linksim.link.drop import draw_groups
from linksim.link.frame import Frame
from linksim.link.model import Link, SnrPoint
from linksim.link.payload import Payload
from linksim.link.routes import Route
from linksim.link.sounding import open_traffic
from linksim.modem.traffic import Modem
from linksim.records import blank_records
from linksim.schemes.signatures import Signatures


@dataclass(frozen=True)
class Probe:
    """The first frame of one group, exactly as a run sends it.

    Samples are on the link's scale: the array sends a power of 1, and the path gain to the cell
    centre is 1. `frame` and `route` are internal.
    """

    frame: Frame
    route: Route
    data: np.ndarray
    """[user, data symbol]"""
    groups: int
    """How many groups take turns in this drop."""

    @property
    def clock(self) -> FrameClock:
        return self.frame.clock

    @property
    def true(self) -> Signatures:
        """The users as they are."""
        return self.frame.group.users.true

    @property
    def reported(self) -> Signatures:
        """The users as the satellite believes them to be."""
        return self.frame.group.users.reported

    @property
    def precoder(self) -> np.ndarray:
        """[snapshot, element, user], within any power limit. Any neighbours' users follow ours."""
        return self.frame.payload.precoder

    @cached_property
    def symbols(self) -> np.ndarray:
        """[user, symbol]: the data with any pilots, as `precoder` is given them."""
        return self.frame.symbols(self.data)

    @cached_property
    def antenna_samples(self) -> np.ndarray:
        """[element, sample], after any converters and amplifiers."""
        payload = self.frame.payload
        return payload.link.waveform.transmit(self.symbols, payload.precoder, drive=payload.drive)

    @cached_property
    def noiseless_samples(self) -> np.ndarray:
        """[user, sample] at the terminals' antennas, the satellite's Doppler still in them."""
        return self.frame.channel.arrive(self.route.radiate(self.symbols))

    @cached_property
    def user_samples(self) -> np.ndarray:
        """[user, sample]: the same, with the run's own noise."""
        deviation = np.float32(np.sqrt(self.frame.group.noise_variance[0]))
        return self.noiseless_samples + deviation * self.frame.noise()


def probe_link(link: Link, snr: SnrPoint, drop: int = 0, group: int = 0) -> Probe:
    """Raises IndexError if the drop has no such group."""
    groups = draw_groups(link, [snr], drop)
    rows = blank_records(1, len(groups[group].users.true))
    route = Route(Payload(link, groups[group]))
    traffic = open_traffic(Modem(), route, rows)
    return Probe(Frame(route.payload, 0, traffic.modulations), route, traffic.send(0), len(groups))
