"""The stages of the signal path, each callable alone on NumPy arrays."""

from linksim.measurement import Measurement, measure
from linksim.modem.modulation import Modulation
from linksim.receiver import combine, derotate
from linksim.scheduling import Request, Signatures
from linksim.schemes import precode, schedule
from linksim.transmitter import transmit
from linksim.waveform.pulse import Pulse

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
