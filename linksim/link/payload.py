"""The first satellite's side of one group, for a whole drop, and the further ones beside it."""

from linksim.link.drop import Group
from linksim.link.model import Link
from linksim.modem.modulation import Modulations
from linksim.satellites.satellite import Satellite


class Payload(Satellite):
    """Our users have `modulations`, by default the link's. The neighbours have the link's."""

    def __init__(self, link: Link, group: Group, modulations: Modulations | None = None) -> None:
        super().__init__(link, group.cells, group.channel, group.index, modulations)
        self.link, self.group = link, group
        self.further = link.satellites.on_air(link, group.channel, group.further, group.index)

    @property
    def reach_frames(self) -> int:
        """How far from its own the frames of our data can lie that a terminal hears."""
        sending = (one.timeline.reach_frames for one in self.further if one.sends_our_data)
        return max(sending, default=0)
