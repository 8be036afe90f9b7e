"""Where a sweep point's channel comes from: the interface that planning asks."""

from abc import ABC, abstractmethod

from channels.arrays.planar import PlanarArray
from channels.base import ChannelModel
from channels.clock import FrameClock
from linksim.link.model import Link
from linksim.satellites.base import Satellites
from linksim.scenario import Scenario

Facts = dict[str, float | str]


class ChannelSource(ABC):
    """It is shared by points that differ only in their SNR, their load or their snapshots."""

    @property
    @abstractmethod
    def candidates(self) -> int: ...

    @property
    @abstractmethod
    def elements(self) -> int: ...

    @property
    def is_empty(self) -> bool:
        """Whether nobody is there to serve. One candidate then stands in, for planning only."""
        return False

    @property
    def array(self) -> PlanarArray | None:
        """None if the channel has no geometry."""
        return None

    @property
    def round_trip_s(self) -> float | None:
        """To the cell centre and back; None in the same case."""
        return None

    @abstractmethod
    def cells(self, point: Scenario, clock: FrameClock) -> tuple[ChannelModel, ...]:
        """The channel model of our cell, then that of each neighbour."""

    def satellites(self, point: Scenario, cells: tuple[ChannelModel, ...]) -> Satellites:
        """How the satellites share the work, if there are several, over those `cells`."""
        return Satellites()

    @abstractmethod
    def snr_db(self, point: Scenario) -> float:
        """The link budget: the SNR from one element, where the channel's gain is 1."""

    @abstractmethod
    def facts(self, point: Scenario, link: Link) -> Facts:
        """What `linksim check` shows of it. It warns of keys that are idle or out of range."""
