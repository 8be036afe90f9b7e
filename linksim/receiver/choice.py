"""Which pilot receiver reads which layout."""

import numpy as np

from channels.clock import FrameClock
from channels.doppler import Doppler
from linksim.modem.modulation import Modulations
from linksim.receiver.ofdm.receiver import OfdmReceiver
from linksim.receiver.settings import ReceiverSettings
from linksim.receiver.single_carrier.receiver import SingleCarrierReceiver
from linksim.waveform.base import Waveform
from linksim.waveform.pilot_layout import OfdmPilotLayout, PilotLayout

_READERS: dict[type, type[SingleCarrierReceiver]] = {
    PilotLayout: SingleCarrierReceiver,
    OfdmPilotLayout: OfdmReceiver,
}


def pilot_receiver(
    settings: ReceiverSettings,
    waveform: Waveform,
    clock: FrameClock,
    ephemeris: Doppler,
    pilots: np.ndarray,
    modulations: Modulations,
) -> SingleCarrierReceiver:
    """For `pilots` [user, pilot] in the settings' layout."""
    layout = settings.layout
    assert layout
    return _READERS[type(layout)](settings, waveform, clock, ephemeris, layout, pilots, modulations)
