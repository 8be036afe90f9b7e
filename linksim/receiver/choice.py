"""Which pilot receiver reads which layout."""

import numpy as np

from channels.clock import FrameClock
from channels.doppler import Doppler
from linksim.modem.modulation import Modulations
from linksim.receiver.piloted import PilotReceiver
from linksim.receiver.piloted_grid import GridReceiver
from linksim.receiver.pilots import GridLayout, PilotLayout
from linksim.receiver.settings import ReceiverSettings
from linksim.waveform.joint import Waveform

_READERS: dict[type, type[PilotReceiver]] = {PilotLayout: PilotReceiver, GridLayout: GridReceiver}


def pilot_receiver(
    settings: ReceiverSettings,
    waveform: Waveform,
    clock: FrameClock,
    ephemeris: Doppler,
    pilots: np.ndarray,
    modulations: Modulations,
) -> PilotReceiver:
    """For `pilots` [user, pilot] in the settings' layout."""
    layout = settings.layout
    assert layout
    return _READERS[type(layout)](settings, waveform, clock, ephemeris, layout, pilots, modulations)
