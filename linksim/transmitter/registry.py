"""The kinds of transmitter, and the built-in precoders that ask for them."""

import numpy as np

from channels.streams import Streams
from linksim.modem.modulation import Modulations
from linksim.schemes import precoders
from linksim.schemes.precoders import Precoder
from linksim.schemes.precoders.assigned_phases import assigned
from linksim.schemes.precoders.design import Design
from linksim.schemes.precoders.thp import thp, thp_mmse
from linksim.transmitter.base import DesignedTransmitter, Transmitter
from linksim.transmitter.linear import LinearTransmitter
from linksim.transmitter.phase_rotation import PhaseRotationTransmitter
from linksim.transmitter.thp import ThpTransmitter
from linksim.waveform.base import Waveform
from linksim.waveform.pilot_layout import PilotLayout

KINDS: list[type[DesignedTransmitter]] = [ThpTransmitter, PhaseRotationTransmitter]
"""Each that applies wraps those before it, so the last is the first to see the data."""

PRECODERS = precoders.PRECODERS | {
    "thp": Precoder(thp, uses_noise=False, modulo=True),
    "thp-mmse": Precoder(thp_mmse, modulo=True),
    "stab-assigned": Precoder(assigned, space_time=True, uses_noise=False),
}
"""Every name that `schemes` can use: the linear precoders, and those that need a kind above."""


def build_transmitter(
    design: Design,
    csi: np.ndarray,
    waveform: Waveform,
    layout: PilotLayout | None,
    modulations: Modulations,
    rng: Streams,
) -> Transmitter:
    """The transmitter of one cell, whose `design` was made from `csi` [user, snapshot, element]."""
    transmitter: Transmitter = LinearTransmitter(design.weights, waveform, layout, modulations)
    pilot_share = layout.pilots / layout.symbols if layout else 0.0
    for kind in KINDS:
        if kind.applies(design):
            transmitter = kind(transmitter, design, csi, rng, pilot_share)
    return transmitter
