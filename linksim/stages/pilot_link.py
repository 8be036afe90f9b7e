"""A run's transmitter and pilot receiver, set up for one frame without a scenario."""

import numpy as np

from channels.doppler import Doppler
from channels.errors import InputError
from channels.streams import Streams
from linksim.modem.labels import with_variance
from linksim.modem.modulation import Modulation
from linksim.receiver.base import Genie
from linksim.receiver.registry import receiver_class
from linksim.receiver.settings import ReceiverSettings
from linksim.stages.checks import finite_array, require_count
from linksim.stages.schemes import design_for, find
from linksim.transmitter.pilots import pilot_symbols
from linksim.transmitter.registry import PRECODERS, build_transmitter
from linksim.waveform.ofdm.waveform import CpOfdm
from linksim.waveform.pilot_layout import MIN_PILOTS, OfdmPilotLayout


class OfdmTransmitter:
    """A multi-user transmitter: it adds pilots to each user's symbols, and precodes the streams.

    In snapshot l the antennas send weights[l] @ streams, at a mean power of 1. `precoder`,
    `channel` [user, snapshot, element] and `noise_variance` are those of `precode`. Under "thp"
    and "thp-mmse", `encode` also does Tomlinson-Harashima precoding: user k sends
    x[k] = mod(s[k] − Σ b[k, j] x[j]), where b is the interference from the users before it.

    One subcarrier in every `pilot_spacing` is a QPSK pilot, drawn from `seed`. That leaves
    `data_symbols` for each user in a frame.

    >>> import numpy as np
    >>> from linksim.stages import Modulation, OfdmTransmitter, ofdm
    >>> channel = np.array([[[1, 0]], [[1, 1]]])
    >>> transmitter = OfdmTransmitter("thp", channel, ofdm(1), Modulation("qpsk"))
    >>> transmitter.data_symbols
    154
    >>> data = Modulation("qpsk").map(np.zeros((2, 2 * 154)))
    >>> transmitter.precode(transmitter.encode(data)).shape
    (1, 2, 168)
    """

    def __init__(
        self,
        precoder: str,
        channel: np.ndarray,
        waveform: CpOfdm,
        modulation: Modulation,
        *,
        noise_variance: float = 0.0,
        pilot_spacing: int = 12,
        seed: int = 0,
    ) -> None:
        if not isinstance(waveform, CpOfdm) or not isinstance(modulation, Modulation):
            raise InputError("Give a waveform from stages.ofdm, and a stages.Modulation.")
        clock = waveform.clock()
        if clock.ofdm_symbols < 2:
            raise InputError("Pilots need two OFDM symbols to show Doppler. Raise ofdm_symbols.")
        widest = clock.subcarriers // -(-MIN_PILOTS // clock.ofdm_symbols)
        require_count("pilot_spacing", pilot_spacing, 2, widest)
        require_count("seed", seed, 0, 2**63)
        channel = finite_array(
            "channel", channel, user=None, snapshot=clock.snapshots, element=None
        ).astype(complex)
        dimensions = channel[0].size
        chosen = find("OfdmTransmitter", "precoder", precoder, PRECODERS)
        if chosen.needs_a_dimension_each and len(channel) > dimensions:
            raise InputError(
                f'"{precoder}" serves at most snapshots × elements = {dimensions} users, and '
                f"channel has {len(channel)}. Schedule fewer."
            )
        design = design_for("OfdmTransmitter", precoder, channel, noise_variance)
        layout, rng = (
            OfdmPilotLayout(clock.symbols, pilot_spacing, clock.subcarriers),
            Streams(seed),
        )
        self._channel, self._waveform, self._layout = channel, waveform, layout
        self._pilots = pilot_symbols(layout.pilots, np.arange(len(channel)), rng, 0)
        self._inner = build_transmitter(
            design, channel, waveform, layout, {modulation: slice(None)}, rng
        )
        self.data_symbols = layout.symbols - layout.pilots

    def encode(self, data: np.ndarray) -> np.ndarray:
        """[user, data symbol] → [stream, symbol], with any THP, any spreading and the pilots."""
        data = finite_array("data", data, user=len(self._channel), data_symbol=self.data_symbols)
        return self._inner.encode(data.astype(np.complex64), self._pilots)

    def precode(self, streams: np.ndarray) -> np.ndarray:
        """[stream, symbol] → [snapshot, element, symbol]"""
        streams = finite_array("streams", streams, stream=len(self._channel), symbol=None)
        return self._inner.precode(streams)


class PilotReceiver:
    """The terminals of an `OfdmTransmitter`. They estimate Doppler, channel and noise from pilots.

    Each one adds its snapshots, equalises every subcarrier with one tap, and refines its channel
    estimate from its own decisions. It also applies any THP modulo or assigned phases. Under
    assigned phases, it takes its own Doppler from the channel that the transmitter was given.

    >>> import numpy as np
    >>> from linksim.stages import Modulation, OfdmTransmitter, PilotReceiver, ofdm
    >>> waveform, qpsk, channel = ofdm(1), Modulation("qpsk"), np.array([[[1, 0]], [[1, 1]]])
    >>> transmitter = OfdmTransmitter("thp", channel, waveform, qpsk)
    >>> bits = np.random.default_rng(0).integers(0, 2, (2, 2 * transmitter.data_symbols))
    >>> samples = waveform.modulate(transmitter.precode(transmitter.encode(qpsk.map(bits))))
    >>> receiver = PilotReceiver(transmitter)
    >>> branches = waveform.demodulate(receiver.tune(channel[:, 0] @ samples))
    >>> np.array_equal(receiver.demap(*receiver.recover(branches)) > 0, bits)
    True
    """

    def __init__(self, transmitter: OfdmTransmitter) -> None:
        if not isinstance(transmitter, OfdmTransmitter):
            raise InputError("PilotReceiver needs the stages.OfdmTransmitter that it listens to.")
        channel, waveform, sender = transmitter._channel, transmitter._waveform, transmitter._inner
        settings, zeros = ReceiverSettings(layout=transmitter._layout), np.zeros(len(channel))
        known = Doppler(zeros, zeros), zeros, transmitter._pilots, sender.modulations
        receiver = receiver_class(settings, waveform)(settings, waveform, waveform.clock(), *known)
        doppler = np.exp(1j * np.angle(np.vecdot(channel[:, :1], channel)))
        self._inner = sender.match(receiver, doppler)
        self._users, self._data_symbols = len(channel), transmitter.data_symbols

    def tune(self, samples: np.ndarray) -> np.ndarray:
        """[user, sample] → the same, without each terminal's Doppler inside a snapshot."""
        length = self._inner.clock.samples
        samples = finite_array("samples", samples, user=self._users, sample=length)
        return self._inner.tune(np.array(samples, np.complex64, order="C"))

    def recover(self, branches: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[user, snapshot, symbol] → the data at unit gain, and the variance of its error.

        Both are [user, data symbol].
        """
        clock = self._inner.clock
        branches = finite_array(
            "branches", branches, user=self._users, snapshot=clock.snapshots, symbol=clock.symbols
        )
        nothing = Genie(np.zeros((self._users, self._data_symbols), np.complex64), np.zeros(1))
        found = self._inner.recover(np.ascontiguousarray(branches[None], np.complex64), nothing)
        return found.symbols[0], found.noise_variance[0]

    def demap(self, symbols: np.ndarray, noise_variance: np.ndarray) -> np.ndarray:
        """What `recover` gave → ln(P(1) / P(0)) [user, bit]. It counts the images of a modulo."""
        axes = {"user": self._users, "data_symbol": self._data_symbols}
        symbols = finite_array("symbols", symbols, **axes).astype(np.complex64)
        variance = finite_array("noise_variance", noise_variance, **axes)
        if np.iscomplexobj(variance) or (variance < 0).any():
            raise InputError("noise_variance must be real, and 0 or more.")
        modulations = self._inner.modulations
        if not (bits := next(iter(modulations)).bits_per_symbol):
            raise InputError("Gaussian symbols carry no bits to demap. Choose another modulation.")
        llrs = np.empty((self._users, self._data_symbols * bits), np.float32)
        for modulation, some in modulations.items():
            rows = with_variance(symbols[some], variance[some].astype(float))
            llrs[some] = modulation.soft_demapper(rows).reshape(-1, llrs.shape[1])
        return llrs
