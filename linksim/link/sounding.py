"""The SINR that each terminal measures for link adaptation, on frames that are not counted."""

import numpy as np

from linksim.link.drop import Group
from linksim.link.fast import FastPath
from linksim.link.frame import Frame
from linksim.link.model import Link
from linksim.link.payload import Payload
from linksim.measurement import measure
from linksim.modem.adaptation import Adaptation, dependable_sinr
from linksim.modem.effective_sinr import effective_sinr
from linksim.modem.modulation import Modulation
from linksim.modem.symbols import bitless_symbols

_FEWEST_FRAMES, _MOST_FRAMES = 16, 256
"""For a receiver with pilots, whose estimates are better in some frames than in others."""
_DOUBT_DB = 6.0
"""Over √frames: about 2.5 standard errors of that receiver's SINR near the lowest MCS."""


def sounded_sinr(link: Link, group: Group, until: int, has_modulo: np.ndarray) -> np.ndarray:
    """[user, MCS], from the frames just before the frame `until`."""
    sounder = _Sounder(link, group)
    # Every scheduling interval is sounded anew, and can afford only one frame.
    if link.intervals or not link.receiver.pilots:
        return sounder.sinr(until - 1)
    adaptation, count = sounder.adaptation, _FEWEST_FRAMES
    frames: list[np.ndarray] = []
    while True:
        frames += map(sounder.sinr, range(until - count, until - len(frames)))
        sinr = dependable_sinr(np.array(frames), link.data_symbols, adaptation.target_bler)
        # Whether a terminal is served at all is worth more frames than one step of the MCS.
        doubt = 10 ** (_DOUBT_DB / count**0.5 / 10)
        at_worst, at_best = (
            adaptation.by_user(Adaptation.choose, sinr * factor, has_modulo) >= 0
            for factor in (1 / doubt, doubt)
        )
        if count >= _MOST_FRAMES or (at_worst == at_best).all():
            return sinr
        count *= 2


class _Sounder:
    """Its symbols are Gaussian: a code works where too many decisions fail to help a receiver."""

    def __init__(self, link: Link, group: Group) -> None:
        assert link.adaptation
        self.adaptation, self._link = link.adaptation, link
        self._payload = Payload(link, group, {Modulation("gaussian"): slice(None)})
        self._path, shape = FastPath(self._payload), (group.users, link.data_symbols)
        key = group.channel.rng.key("sounding", group.index)
        self._sent = bitless_symbols(self._payload.transmitter.modulations, key, shape)

    def sinr(self, number: int) -> np.ndarray:
        """[user, MCS] in one frame."""
        frame, bits = Frame(self._payload, number, self._sent), self.adaptation.bits_per_symbol
        reception = self._path.send(frame)
        if frame.channel.is_flat or reception.noise_variance.shape[-1] == 1:
            return np.outer(self._from_evm(reception.measurable[0], self._sent), np.ones(len(bits)))
        # The receiver says how the error varies over the subcarriers. Its power is measured.
        variance = reception.noise_variance[0]
        quality = variance.min(axis=1, keepdims=True) / variance
        scale = np.sqrt(quality)
        best = self._from_evm(reception.measurable[0] * scale, self._sent * scale)
        effective = {one: effective_sinr(best[:, None] * quality, one) for one in set(bits)}
        return np.stack([effective[one] for one in bits], axis=1)

    def _from_evm(self, received: np.ndarray, sent: np.ndarray) -> np.ndarray:
        """[user]. No gain is fitted to the error, so that a wrong gain counts too."""
        found = measure(received, sent)
        # A receiver that overrates its gain shrinks the noise, and so the EVM, with the signal.
        signal = np.maximum(found.gain.real, 0) ** 2 if self._link.receiver.pilots else 1
        return signal / np.maximum(found.error_power, 1e-30)
