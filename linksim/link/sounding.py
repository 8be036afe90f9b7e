"""Open a group's traffic; under link adaptation, after a sounding frame."""

import numpy as np

from linksim.link.frame import Frame
from linksim.link.routes import Route
from linksim.measurement import measure
from linksim.modem.adaptation import Adaptation
from linksim.modem.mixed import MixedTraffic
from linksim.modem.modulation import Modulation
from linksim.modem.modulo_constellation import with_modulo
from linksim.modem.symbols import bitless_symbols
from linksim.modem.traffic import Counts, Load, Modem, Traffic


def open_traffic(modem: Modem, route: Route, rows: np.ndarray) -> Traffic:
    """The group's data for a drop. Its MCS and errors go into the records `rows` [snr, user]."""
    link, group = route.payload.link, route.payload.group
    load = Load(link.data_symbols, link.frames, group.rng, (group.index,))
    counts = Counts(rows, slice(None))
    folded = group.design.folded
    if adaptation := link.adaptation:
        rows["mcs"] = mcs = adaptation.by_user(
            Adaptation.choose, _sounded_sinr(route, load), folded
        )
        return MixedTraffic(modem, adaptation.link, mcs, folded, load, counts)
    rows["mcs"] = link.mcs
    if not folded.any():
        return modem.open(link.modulation, link.code, load, counts)
    alike = np.zeros(len(folded), int)
    return MixedTraffic(modem, lambda _: (link.modulation, link.code), alike, folded, load, counts)


def _sounded_sinr(route: Route, load: Load) -> np.ndarray:
    """[user]: 1 / EVM² of the frame before the drop's first, so that a wrong gain counts too.

    Its symbols are Gaussian, since a code works where too many decisions fail to help a receiver.
    """
    folded, key = route.payload.group.design.folded, load.rng.key("sounding", *load.indices)
    modulations = with_modulo({Modulation("gaussian"): slice(None)}, folded)
    sent = bitless_symbols(modulations, key, (len(folded), load.symbols))
    received = route.send(Frame(route.payload, -1, modulations), sent).measurable[0]
    return 1 / np.maximum(measure(received, sent).error_power, 1e-30)
