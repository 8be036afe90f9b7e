"""Open a group's traffic; under link adaptation, after sounding frames."""

from typing import NamedTuple

import numpy as np

from linksim.link.drop import Group
from linksim.link.fast import FastPath
from linksim.link.frame import Frame
from linksim.link.model import Link
from linksim.link.payload import Payload
from linksim.measurement import Measurement, measure
from linksim.modem.adaptation import Adaptation, dependable_sinr
from linksim.modem.mixed import MixedTraffic, open_fixed
from linksim.modem.modulation import Modulation
from linksim.modem.modulo_constellation import has_modulo
from linksim.modem.symbols import bitless_symbols
from linksim.modem.traffic import Allocation, Counts, Modem, Traffic

_SOUNDING_FRAMES = 16
"""For a receiver with pilots, whose estimates are better in some frames than in others."""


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
        sinr = _sounded_sinr(link, group, sounded_until, adaptation.target_bler)
        if interval.back_off_db is not None:
            sinr = sinr * 10 ** (-interval.back_off_db / 10)
        rows["mcs"] = mcs = adaptation.by_user(Adaptation.choose, sinr, modulo)
        return MixedTraffic(modem, adaptation.link, mcs, modulo, allocation, counts)
    rows["mcs"] = link.mcs
    return open_fixed(modem, link.modulation, link.code, modulo, allocation, counts)


def _sounded_sinr(link: Link, group: Group, until: int, target_bler: float) -> np.ndarray:
    """[user], from the EVM just before the frame `until`, so that a wrong gain counts too.

    Its symbols are Gaussian, since a code works where too many decisions fail to help a receiver.
    """
    payload = Payload(link, group, {Modulation("gaussian"): slice(None)})
    path, shape = FastPath(payload), (group.users, link.data_symbols)
    key = group.channel.rng.key("sounding", group.index)
    sent = bitless_symbols(payload.transmitter.modulations, key, shape)

    def sound(frame: int) -> Measurement:
        return measure(path.send(Frame(payload, frame, sent)).measurable[0], sent)

    if not link.receiver.pilots:
        return 1 / np.maximum(sound(until - 1).error_power, 1e-30)
    # A receiver that overrates its gain shrinks the noise, and so the EVM, along with the signal.
    sinr = [
        np.maximum(one.gain.real, 0) ** 2 / np.maximum(one.error_power, 1e-30)
        for one in map(sound, range(until - _SOUNDING_FRAMES, until))
    ]
    return dependable_sinr(np.array(sinr), link.data_symbols, target_bler)
