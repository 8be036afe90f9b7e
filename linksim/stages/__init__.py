"""The stages of the signal path, each callable alone on NumPy arrays."""

from channels.signatures import Signatures
from linksim.measurement import Measurement, measure
from linksim.modem.modulation import Modulation
from linksim.schemes.schedulers.request import Request
from linksim.stages.blocks import amplifier, ofdm
from linksim.stages.coding import LdpcCode
from linksim.stages.pilot_link import OfdmTransmitter, PilotReceiver
from linksim.stages.schemes import precode, schedule
from linksim.waveform.single_carrier.matched_filter import combine, derotate
from linksim.waveform.single_carrier.pulse import Pulse
from linksim.waveform.single_carrier.transmit import transmit

__all__ = [
    "LdpcCode",
    "Measurement",
    "Modulation",
    "OfdmTransmitter",
    "PilotReceiver",
    "Pulse",
    "Request",
    "Signatures",
    "amplifier",
    "combine",
    "derotate",
    "measure",
    "ofdm",
    "precode",
    "schedule",
    "transmit",
]
