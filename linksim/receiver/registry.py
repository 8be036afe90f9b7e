"""Which receiver suits which waveform."""

from linksim.receiver.base import Receiver
from linksim.receiver.ideal.flat import IdealReceiver
from linksim.receiver.ideal.ofdm import IdealOfdmReceiver
from linksim.receiver.ofdm.receiver import OfdmReceiver
from linksim.receiver.own import OwnOfdmReceiver, OwnReceiver
from linksim.receiver.settings import ReceiverSettings
from linksim.receiver.single_carrier.receiver import SingleCarrierReceiver
from linksim.waveform.base import Waveform
from linksim.waveform.ofdm.waveform import CpOfdm


def receiver_class(settings: ReceiverSettings, waveform: Waveform) -> type[Receiver]:
    """A user's own, the ideal receiver if there are no pilots, or the one that uses them."""
    if settings.own:
        corrects_frequency = isinstance(waveform, CpOfdm) and not settings.knows_doppler
        return OwnOfdmReceiver if corrects_frequency else OwnReceiver
    if isinstance(waveform, CpOfdm):
        return OfdmReceiver if settings.layout else IdealOfdmReceiver
    return SingleCarrierReceiver if settings.layout else IdealReceiver
