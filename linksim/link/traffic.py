"""Open a group's traffic; under link adaptation, after a sounding frame."""

import numpy as np

from linksim.link.drop import Group
from linksim.link.fast import FastPath
from linksim.link.frame import Frame
from linksim.link.model import Link
from linksim.link.payload import Payload
from linksim.measurement import measure
from linksim.modem.adaptation import Adaptation
from linksim.modem.mixed import MixedTraffic, open_fixed
from linksim.modem.modulation import Modulation
from linksim.modem.modulo_constellation import has_modulo
from linksim.modem.symbols import bitless_symbols
from linksim.modem.traffic import Allocation, Counts, Modem, Traffic


def open_traffic(modem: Modem, link: Link, group: Group, rows: np.ndarray) -> Traffic:
    """The group's data for a drop. Its MCS and errors go into the records `rows` [snr, user]."""
    allocation = Allocation(link.data_symbols, link.frames, group.channel.rng, (group.index,))
    counts = Counts(rows, slice(None))
    modulo = has_modulo(group.cells[0].transmitter(link).modulations, group.users)
    if adaptation := link.adaptation:
        sinr = _sounded_sinr(link, group)
        rows["mcs"] = mcs = adaptation.by_user(Adaptation.choose, sinr, modulo)
        return MixedTraffic(modem, adaptation.link, mcs, modulo, allocation, counts)
    rows["mcs"] = link.mcs
    return open_fixed(modem, link.modulation, link.code, modulo, allocation, counts)


def _sounded_sinr(link: Link, group: Group) -> np.ndarray:
    """[user]: 1 / EVM² of the frame before the drop's first, so that a wrong gain counts too.

    Its symbols are Gaussian, since a code works where too many decisions fail to help a receiver.
    """
    payload = Payload(link, group, {Modulation("gaussian"): slice(None)})
    key, shape = group.channel.rng.key("sounding", group.index), (group.users, link.data_symbols)
    sent = bitless_symbols(payload.transmitter.modulations, key, shape)
    received = FastPath(payload).send(Frame(payload, -1, sent)).measurable[0]
    return 1 / np.maximum(measure(received, sent).error_power, 1e-30)
