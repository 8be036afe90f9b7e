"""The data of one group of users over one drop: what is sent, and how much arrives wrong."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels.kernels.noise import white_noise
from channels.streams import Streams
from linksim.modem.batching import Batches
from linksim.modem.coding import Code
from linksim.modem.labels import count_errors, look_up, low_bits
from linksim.modem.modulation import Modulation


@dataclass(frozen=True)
class Load:
    """How much a group sends in a drop, and where its random bits come from."""

    symbols: int
    """Data symbols per user in each frame."""
    frames: int
    streams: Streams
    group: int


class Modem:
    """Detection and decoding, batched across all the traffic that it opens."""

    def __init__(self, modulation: Modulation, code: Code | None) -> None:
        self.modulation, self.code = modulation, code

    @cached_property
    def detections(self) -> Batches:
        return Batches(self.modulation.hard_detector)

    @cached_property
    def demappings(self) -> Batches:
        return Batches(self.modulation.soft_demapper)

    @cached_property
    def decodings(self) -> Batches:
        assert self.code is not None
        return Batches(self.code.decoder)

    def open(self, load: Load, counts: np.ndarray) -> "Traffic":
        """Errors go into the records `counts` [level, user], which are whole after `flush`."""
        if not self.modulation.bits_per_symbol:
            return Traffic(self, load, counts)
        return (UncodedTraffic if self.code is None else CodedTraffic)(self, load, counts)

    def flush(self) -> None:
        """Finish all counts."""
        if self.modulation.bits_per_symbol:
            self.detections.flush()
        if self.code is not None:
            self.demappings.flush()
            self.decodings.flush()


class Traffic:
    """Gaussian symbols, which carry nothing to count. Frames are sent and received in order."""

    labels: np.ndarray
    """[user, symbol]: the last frame sent, where its symbols have labels."""

    def __init__(self, modem: Modem, load: Load, counts: np.ndarray) -> None:
        self.modem, self.load, self.counts = modem, load, counts
        self.users = counts.shape[1]

    def send(self, frame: int) -> np.ndarray:
        """[user, symbol] complex64"""
        load = self.load
        return white_noise(load.streams.key("data", frame, load.group), (self.users, load.symbols))

    def receive(self, symbols: np.ndarray, noise_variance: np.ndarray) -> None:
        """Take the last frame: [level, user, symbol] at unit gain, with [level, user] noise."""


class UncodedTraffic(Traffic):
    def send(self, frame: int) -> np.ndarray:
        self.labels = self._next_labels(frame)
        return look_up(self.modem.modulation.points, self.labels)

    def _next_labels(self, frame: int) -> np.ndarray:
        load = self.load
        generator = load.streams.generator("data", frame, load.group)
        words = generator.bit_generator.random_raw((self.users, -(-load.symbols // 8)))
        mask = 2**self.modem.modulation.bits_per_symbol - 1
        return low_bits(words.view(np.uint8), load.symbols, mask)

    def receive(self, symbols: np.ndarray, noise_variance: np.ndarray) -> None:
        sent = self.labels

        def count(decided: np.ndarray) -> None:
            symbol_errors, bit_errors = count_errors(decided.reshape(-1, *sent.shape), sent)
            self.counts["symbol_errors"] += symbol_errors
            if self.modem.code is None:
                self.counts["bits"] += sent.shape[1] * self.modem.modulation.bits_per_symbol
                self.counts["bit_errors"] += bit_errors

        self.modem.detections.submit(symbols.reshape(-1), count)


class CodedTraffic(UncodedTraffic):
    """Codewords run on from frame to frame. The drop ends with filler, which is not counted."""

    def __init__(self, modem: Modem, load: Load, counts: np.ndarray) -> None:
        super().__init__(modem, load, counts)
        assert modem.code is not None
        self._code = modem.code
        self._order = self._code.interleaver(modem.modulation.bits_per_symbol)
        self._frame_bits = load.symbols * modem.modulation.bits_per_symbol
        self._codewords = load.frames * self._frame_bits // self._code.coded_bits
        self._encoded = 0
        self._unsent = np.empty((self.users, 0), np.uint8)
        self._information: list[np.ndarray] = []
        self._llrs = np.empty((*counts.shape, 0), np.float32)

    def _next_labels(self, frame: int) -> np.ndarray:
        while self._unsent.shape[1] < self._frame_bits:
            self._unsent = np.hstack([self._unsent, *self._encode_more()])
        bits, self._unsent = np.split(self._unsent, [self._frame_bits], axis=1)
        return self.modem.modulation.labels(bits)

    def _encode_more(self) -> Sequence[np.ndarray]:
        """A batch of codewords, each [user, coded bit]; past the last one, filler."""
        load, code = self.load, self._code
        generator = load.streams.generator("information", self._encoded, load.group)
        count = min(max(code.encoder.shape[0] // self.users, 1), self._codewords - self._encoded)
        if not count:
            return [generator.integers(0, 2, (self.users, code.coded_bits), np.uint8)]
        information = generator.integers(0, 2, (count, self.users, code.info_bits), np.uint8)
        self._information.extend(information)
        self._encoded += count
        coded = code.encoder(information.reshape(-1, code.info_bits))
        return list(coded[:, self._order].reshape(count, self.users, -1))

    def receive(self, symbols: np.ndarray, noise_variance: np.ndarray) -> None:
        super().receive(symbols, noise_variance)
        rows = np.empty((*symbols.shape, 3), np.float32)
        rows[..., 0], rows[..., 1] = symbols.real, symbols.imag
        rows[..., 2] = np.clip(noise_variance, 1e-12, 1e12)[..., None]
        self.modem.demappings.submit(rows.reshape(-1, 3), self._gather)

    def _gather(self, llrs: np.ndarray) -> None:
        self._llrs = np.concatenate([self._llrs, llrs.reshape(*self.counts.shape, -1)], axis=2)
        while self._information and self._llrs.shape[2] >= self._code.coded_bits:
            codeword, self._llrs = np.split(self._llrs, [self._code.coded_bits], axis=2)
            self._decode(codeword[..., np.argsort(self._order)], self._information.pop(0))

    def _decode(self, llrs: np.ndarray, sent: np.ndarray) -> None:
        def count(decoded: np.ndarray) -> None:
            wrong = np.count_nonzero(decoded.reshape(-1, *sent.shape) != sent, axis=2)
            self.counts["bits"] += sent.shape[1]
            self.counts["bit_errors"] += wrong
            self.counts["blocks"] += 1
            self.counts["block_errors"] += wrong > 0

        self.modem.decodings.submit(llrs.reshape(-1, llrs.shape[2]), count)
