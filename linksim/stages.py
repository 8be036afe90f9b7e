"""The stages of the signal path, each callable alone on NumPy arrays."""

from linksim.measurement import Measurement, measure
from linksim.modem.modulation import Modulation
from linksim.schemes.scheme import precode, schedule
from linksim.schemes.signatures import Request, Signatures
from linksim.waveform.matched import combine, derotate
from linksim.waveform.pulse import Pulse
from linksim.waveform.transmit import transmit

__all__ = [
    "Measurement",
    "Modulation",
    "Pulse",
    "Request",
    "Signatures",
    "combine",
    "derotate",
    "measure",
    "precode",
    "schedule",
    "transmit",
]
