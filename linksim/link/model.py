"""A link: everything that a drop needs, unpacked from the scenario."""

import math
from dataclasses import dataclass, field

import numpy as np

from channels.base import ChannelModel
from linksim.hardware import Hardware
from linksim.modem.adaptation import Adaptation
from linksim.modem.coding import Code
from linksim.modem.modulation import Modulation
from linksim.receiver.settings import ReceiverSettings
from linksim.satellites.base import Satellites
from linksim.schemes.schedulers.request import Request
from linksim.schemes.scheme import Scheme
from linksim.waveform.base import Waveform


@dataclass(frozen=True)
class SnrPoint:
    """How strong the signal is. The link sends a power of 1 over a centre path gain of 1."""

    snr_db: float
    per_user: bool = False
    """Whether `snr_db` is each served user's Es/N0, rather than ρ from one element."""

    def noise_variance(self, users: int, dimensions: int) -> float:
        """After the matched filter, for a group of `users` over M × L `dimensions`."""
        return 10 ** (-self.snr_db / 10) * (dimensions / users if self.per_user else 1)

    def orthogonal_snr_db(self, users: int, dimensions: int) -> float:
        """What each would get after combining, at the cell centre with orthogonal signatures."""
        return float(10 * np.log10(dimensions / users / self.noise_variance(users, dimensions)))


@dataclass(frozen=True)
class Intervals:
    """How a drop is divided in time, if its schedule or its link adaptation changes."""

    frames: int
    """In each scheduling interval."""
    round_trip: int
    """The whole intervals that pass before the satellite hears how one went."""
    outer_loop_step_db: float
    """0 without an outer loop."""


@dataclass(frozen=True)
class Link:
    """One scheme at one sweep point, at any SNR point. It holds no file names."""

    scheme: Scheme
    request: Request
    cells: tuple[ChannelModel, ...]
    """Ours, then each neighbour."""
    hardware: Hardware | None
    waveform: Waveform
    receiver: ReceiverSettings
    modulation: Modulation
    code: Code | None
    adaptation: Adaptation | None
    """If set, it gives each user a modulation and code in place of those."""
    mcs: int
    """The index of a fixed MCS, or −1."""
    frames: int
    engine: str
    split_powers: bool
    semi_analytic: bool
    capacity: bool = False
    intervals: Intervals | None = None
    demapper: str = "linksim"
    satellites: Satellites = field(default_factory=Satellites)

    @property
    def users(self) -> int:
        """The most terminals that a drop serves."""
        return self.candidates if self.scheme.is_over_time else self.request.served

    @property
    def neighbours(self) -> tuple[ChannelModel, ...]:
        return self.cells[1:]

    @property
    def all_cells(self) -> tuple[ChannelModel, ...]:
        """`cells`, then those that further satellites serve on their own."""
        return self.cells + self.satellites.cells

    @property
    def depends_on_snr(self) -> bool:
        """Whether each SNR point needs waveforms of its own."""
        return self.scheme.uses_noise or self.adaptation is not None

    @property
    def elements(self) -> int:
        return self.cells[0].elements

    @property
    def precoded_elements(self) -> int:
        """Those that one precoder drives."""
        return self.elements * self.satellites.arrays_per_precoder

    @property
    def element_limit(self) -> float:
        """One cell's equal share of the limit on an element's power; infinite if there is none."""
        limit = self.hardware and self.hardware.power_limit
        return limit.power / len(self.cells) if limit else math.inf

    @property
    def candidates(self) -> int:
        return self.cells[0].candidates

    @property
    def snapshots(self) -> int:
        return self.waveform.clock().snapshots

    @property
    def data_symbols(self) -> int:
        """Per user and frame."""
        return self.receiver.data_symbols(self.waveform.clock().symbols)

    def noise_variances(self, snrs: list[SnrPoint], users: int) -> np.ndarray:
        """[snr], for a group of this many users."""
        dimensions = self.elements * self.snapshots
        return np.array([snr.noise_variance(users, dimensions) for snr in snrs])

    def time_share(self, groups: int) -> float:
        """Data symbols per channel use, for each user of one of this many groups."""
        return self.data_symbols / (self.waveform.clock().symbols * self.snapshots * groups)
