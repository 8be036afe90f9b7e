"""The data of one group of users over one drop: what is sent, and how much arrives wrong."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from channels.streams import Streams
from linksim.modem.batching import Batches
from linksim.modem.coding import Code
from linksim.modem.labels import count_errors, join_bits, look_up, with_variance
from linksim.modem.modulation import Modulation, Modulations
from linksim.modem.symbols import bitless_symbols, random_labels
from linksim.sionna_adapter import Compiled

_WORDS_PER_DRAW = 32
"""Changing this would change every coded link's random bits."""


@dataclass(frozen=True)
class Counts:
    """Where errors are counted: some users of the records [snr, user]."""

    records: np.ndarray
    users: np.ndarray | slice

    @property
    def shape(self) -> tuple[int, int]:
        return self.records["bits"][:, self.users].shape

    def add(self, **counts: np.ndarray | int) -> None:
        for name, count in counts.items():
            self.records[name][:, self.users] += count


@dataclass(frozen=True)
class Allocation:
    """How much a group sends in a drop, and where its random bits come from."""

    symbols: int
    """Data symbols per user in each frame."""
    frames: int
    rng: Streams
    indices: tuple[int, ...]
    """They name its random streams: the group, and any MCS."""


class Modem:
    """Detection and decoding, batched across all the traffic that it opens."""

    def __init__(self, demapper: str = "linksim") -> None:
        self.detections = cache(lambda modulation: self._add(0, modulation.hard_detector))
        self.demappings = cache(lambda modulation: self._add(0, modulation.demapper(demapper)))
        self.decodings = cache(lambda code, bits: self._add(1, code.decoder(bits)))
        self._stages: tuple[list[Batches], ...] = [], []

    def open(
        self, modulation: Modulation, code: Code | None, allocation: Allocation, counts: Counts
    ) -> "Traffic":
        """Errors go into `counts`, which are whole after `flush`."""
        if not modulation.bits_per_symbol:
            return Traffic(self, modulation, allocation, counts)
        if code is None:
            return UncodedTraffic(self, modulation, allocation, counts)
        return CodedTraffic(self, modulation, allocation, counts, code)

    def flush(self) -> None:
        """Finish all counts."""
        for stage in self._stages:
            for batches in stage:
                batches.flush()

    def _add(self, stage: int, compiled: Compiled) -> Batches:
        self._stages[stage].append(batches := Batches(compiled))
        return batches


class Traffic:
    """Gaussian symbols, which carry nothing to count. Frames are sent and received in order.

    Several may be sent before the first is received.
    """

    labels: np.ndarray
    """[user, symbol]: the last frame received, where its symbols have labels."""

    def __init__(
        self, modem: Modem, modulation: Modulation, allocation: Allocation, counts: Counts
    ) -> None:
        self.modem, self.modulation, self.allocation, self.counts = (
            modem,
            modulation,
            allocation,
            counts,
        )
        self.snrs, self.users = counts.shape
        self.modulations: Modulations = {modulation: slice(None)}
        self._in_flight: deque[np.ndarray] = deque()

    def send(self, frame: int) -> np.ndarray:
        """[user, symbol] complex64"""
        key = self.allocation.rng.key("data", frame, *self.allocation.indices)
        return bitless_symbols(self.modulations, key, (self.users, self.allocation.symbols))

    def receive(
        self, symbols: np.ndarray, noise_variance: np.ndarray, llrs: np.ndarray | None = None
    ) -> None:
        """Take the next frame: [snr, user, symbol] at unit gain, with its noise variance.

        Any `llrs` [snr, user, bit], positive for a 1, are used instead.
        """


class UncodedTraffic(Traffic):
    counts_bits = True

    def send(self, frame: int) -> np.ndarray:
        self._in_flight.append(labels := self._next_labels(frame))
        return look_up(self.modulation.points, labels)

    def _next_labels(self, frame: int) -> np.ndarray:
        allocation = self.allocation
        generator = allocation.rng.generator("data", frame, *allocation.indices)
        return random_labels(self.modulation, generator, (self.users, allocation.symbols))

    def receive(
        self, symbols: np.ndarray, noise_variance: np.ndarray, llrs: np.ndarray | None = None
    ) -> None:
        sent = self.labels = self._in_flight.popleft()

        def count(decided: np.ndarray) -> None:
            symbol_errors, bit_errors = count_errors(decided.reshape(-1, *sent.shape), sent)
            self.counts.add(symbol_errors=symbol_errors)
            if self.counts_bits:
                bits = sent.shape[1] * self.modulation.bits_per_symbol
                self.counts.add(bits=bits, bit_errors=bit_errors)

        if llrs is None:
            self.modem.detections(self.modulation).submit(symbols.reshape(-1), count)
        else:
            count(self.modulation.labels(llrs > 0))


class CodedTraffic(UncodedTraffic):
    """Codewords run on from frame to frame. The drop ends with filler, which is not counted."""

    counts_bits = False
    _has_demapped = False

    def __init__(
        self,
        modem: Modem,
        modulation: Modulation,
        allocation: Allocation,
        counts: Counts,
        code: Code,
    ) -> None:
        super().__init__(modem, modulation, allocation, counts)
        self._code, self._bits = code, modulation.bits_per_symbol
        self._codewords = allocation.frames * allocation.symbols * self._bits // code.coded_bits
        self._encoded = 0
        self._unsent = np.empty((self.users, 0), np.uint8)
        self._information: list[np.ndarray] = []
        self._llrs = np.empty((self.snrs * self.users, 0), np.float32)

    def _next_labels(self, frame: int) -> np.ndarray:
        needed = self.allocation.symbols * self._bits
        while self._unsent.shape[1] < needed:
            self._unsent = np.concatenate([self._unsent, *self._encode_more()], axis=1)
        labels = join_bits(np.ascontiguousarray(self._unsent), self.allocation.symbols, self._bits)
        self._unsent = self._unsent[:, needed:]
        return labels

    def _encode_more(self) -> Sequence[np.ndarray]:
        """A batch of codewords, each [user, coded bit]; past the last one, filler."""
        allocation, code = self.allocation, self._code
        generator = allocation.rng.generator("information", self._encoded, *allocation.indices)
        count = min(max(_WORDS_PER_DRAW // self.users, 1), self._codewords - self._encoded)
        if not count:
            return [_random_bits(generator, (self.users, code.coded_bits))]
        information = _random_bits(generator, (count, self.users, code.info_bits))
        self._information.extend(information)
        self._encoded += count
        coded = code.encode(information.reshape(-1, code.info_bits), self._bits)
        return list(coded.reshape(count, self.users, -1))

    def receive(
        self, symbols: np.ndarray, noise_variance: np.ndarray, llrs: np.ndarray | None = None
    ) -> None:
        super().receive(symbols, noise_variance, llrs)
        if llrs is not None:
            if self._has_demapped:  # earlier frames may still wait there, and must come first
                self.modem.demappings(self.modulation).flush()
            self._gather(llrs)
            return
        self._has_demapped = True
        rows = with_variance(
            symbols.reshape(-1, symbols.shape[2]),
            noise_variance.reshape(-1, noise_variance.shape[2]),
        )
        self.modem.demappings(self.modulation).submit(rows, self._gather)

    def _gather(self, llrs: np.ndarray) -> None:
        length = self._code.coded_bits
        self._llrs = np.concatenate([self._llrs, llrs.reshape(len(self._llrs), -1)], axis=1)
        while self._information and self._llrs.shape[1] >= length:
            self._decode(self._llrs[:, :length], self._information.pop(0))
            self._llrs = self._llrs[:, length:]

    def _decode(self, llrs: np.ndarray, sent: np.ndarray) -> None:
        def count(decoded: np.ndarray) -> None:
            wrong, _ = count_errors(decoded.reshape(-1, *sent.shape), sent)
            self.counts.add(bits=sent.shape[1], bit_errors=wrong, blocks=1, block_errors=wrong > 0)

        self.modem.decodings(self._code, self._bits).submit(llrs, count)


def _random_bits(generator: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    """`generator.integers(0, 2, shape, np.uint8)` of a new generator, several times faster."""
    count = math.prod(shape)
    return (generator.bit_generator.random_raw(-(-count // 8)).view(np.uint8)[:count] >> 7).reshape(
        shape
    )
