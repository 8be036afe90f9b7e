"""Open a group's traffic; under link adaptation, after sounding frames."""

from typing import NamedTuple

import numpy as np

from linksim.link.drop import Group
from linksim.link.model import Link
from linksim.link.sounding import sounded_sinr
from linksim.modem.adaptation import Adaptation
from linksim.modem.mixed import MixedTraffic, open_fixed
from linksim.modem.modulo_constellation import has_modulo
from linksim.modem.traffic import Allocation, Counts, Modem, Traffic


class Interval(NamedTuple):
    """The frames in which a group is served. Without scheduling over time, they are the drop's."""

    frames: range
    report_age_frames: int = 0
    """How long before them the terminals measured the SINR that they report."""
    back_off_db: np.ndarray | None = None
    """[user]: what an outer loop takes from that SINR."""


def open_traffic(
    modem: Modem, link: Link, group: Group, interval: Interval, rows: np.ndarray
) -> Traffic:
    """The group's data. Its MCS and errors go into the records `rows` [snr, user]."""
    allocation = Allocation(
        link.data_symbols, len(interval.frames), group.channel.rng, (group.index,)
    )
    counts = Counts(rows, slice(None))
    modulo = has_modulo(group.cells[0].transmitter(link).modulations, group.users)
    if adaptation := link.adaptation:
        sounded_until = interval.frames.start - interval.report_age_frames
        sinr = sounded_sinr(link, group, sounded_until, modulo)
        if interval.back_off_db is not None:
            sinr = sinr * 10 ** (-interval.back_off_db[:, None] / 10)
        rows["mcs"] = mcs = adaptation.by_user(Adaptation.choose, sinr, modulo)
        return MixedTraffic(modem, adaptation.link, mcs, modulo, allocation, counts)
    rows["mcs"] = link.mcs
    return open_fixed(modem, link.modulation, link.code, modulo, allocation, counts)
