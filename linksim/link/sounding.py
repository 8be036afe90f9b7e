"""Open a group's traffic; under link adaptation, after a sounding frame."""

import numpy as np

from channels.kernels.noise import white_noise
from linksim.link.frame import Frame
from linksim.link.routes import Route
from linksim.measurement import measure
from linksim.modem.mixed import MixedTraffic
from linksim.modem.modulation import Modulation
from linksim.modem.traffic import Counts, Load, Modem, Traffic


def open_traffic(modem: Modem, route: Route, rows: np.ndarray) -> Traffic:
    """The group's data for a drop. Its MCS and errors go into the records `rows` [level, user]."""
    link, group = route.payload.link, route.payload.group
    load = Load(link.data_symbols, link.frames, group.streams, (group.index,))
    counts = Counts(rows, slice(None))
    if not link.adaptation:
        rows["mcs"] = link.mcs
        return modem.open(link.modulation, link.code, load, counts)
    rows["mcs"] = mcs = link.adaptation.choose(_sounded_sinr(route, load))
    return MixedTraffic(modem, link.adaptation, mcs, load, counts)


def _sounded_sinr(route: Route, load: Load) -> np.ndarray:
    """[user]: 1 / EVM² of the frame before the drop's first, so that a wrong gain counts too.

    Its symbols are Gaussian, since a code works where too many decisions fail to help a receiver.
    """
    shape = len(route.payload.group.users.true), load.symbols
    sent = white_noise(load.streams.key("sounding", *load.indices), shape)
    frame = Frame(route.payload, -1, {Modulation("gaussian"): slice(None)})
    return 1 / np.maximum(measure(route.send(frame, sent).symbols[0], sent).error_power, 1e-30)
