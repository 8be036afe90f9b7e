"""The interface through which the link meets its satellites, and the case of a single one."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from channels.base import Channel, ChannelModel, EffectiveChannel, FrameChannel
from channels.clock import FrameClock
from channels.errors import InputError
from channels.satellites.model import FurtherChannel
from channels.signatures import SpaceTimeSignatures
from linksim.transmitter.cell import Radio, ServedCell

if TYPE_CHECKING:  # they need Numba, which checking a scenario does not
    from linksim.satellites.design import Designer
    from linksim.satellites.further import FurtherSatellite


class FurtherCells(NamedTuple):
    """The cells that a further satellite has on the air, and its channel to our users."""

    cells: tuple[ServedCell, ...]
    channel: FurtherChannel


Designs = tuple[tuple[ServedCell, ...], tuple[FurtherCells, ...]]
"""The first satellite's cells, ours first, and then each further satellite's."""


class Satellites:
    """One satellite, alone. A subclass adds further ones, and says how they share the work."""

    count = arrays_per_precoder = 1
    cells: tuple[ChannelModel, ...] = ()
    """Those that further satellites serve on their own, satellite by satellite."""
    unpredicted = ""
    """If the link has no analytic prediction, why not."""

    def signatures(self, candidates: Channel) -> SpaceTimeSignatures:
        """What the scheduler of a cell sees."""
        return candidates.reported

    def design(self, designer: "Designer", served: Sequence[Channel]) -> Designs:
        """For the users that each cell has scheduled."""
        return designer.serve(served), ()

    def on_air(
        self, link: Radio, first: Channel, further: Sequence[FurtherCells], group: int
    ) -> "tuple[FurtherSatellite, ...]":
        """The further satellites of one group, whose channel from the `first` is given."""
        return ()

    def during(
        self, first: FrameChannel, further: "Sequence[FurtherSatellite]", clock: FrameClock
    ) -> FrameChannel:
        """One frame's channel from all the satellites."""
        return first

    def ideal(
        self, first: EffectiveChannel, further: "Sequence[FurtherSatellite]"
    ) -> EffectiveChannel:
        """The lines of sight from all the satellites, without the Doppler of the `first`."""
        return first


def needs_linear_precoder(mode: str, precoder: str) -> InputError:
    return InputError(
        f'satellites.mode = "{mode}" needs a linear precoder, and {precoder} uses THP or assigned '
        "phases. Their terminals undo what one satellite did, and cannot follow several. Take that "
        'scheme out, or use "interfering".'
    )
