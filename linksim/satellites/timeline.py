"""A further satellite's unbroken waveform, formed a block at a time as the terminals need it.

Time is counted in samples at the satellite. Only the stretch that some terminal is hearing is
kept, so memory depends on how the delays differ across the cell, and not on the delays themselves.
"""

from collections.abc import Callable

import numpy as np

from channels.clock import FrameClock
from channels.kernels.jit import kernel, widest_vectors

_BLOCK = 256
"""Samples. A block mixes every snapshot that reaches into it, so a longer one wastes products."""

Bursts = Callable[[int], tuple[np.ndarray, np.ndarray]]
"""From a frame's number to what `Waveform.bursts` gives."""


class Timeline:
    """Each stream is sent `advance` [stream] samples early, and heard `delay` [row] samples late.

    `weights` is [snapshot, output, stream], and `radiate` takes [output, sample] to the rows.
    """

    def __init__(
        self,
        clock: FrameClock,
        advance: np.ndarray,
        delay: np.ndarray,
        weights: np.ndarray,
        radiate: Callable[[np.ndarray], np.ndarray],
    ) -> None:
        starts = clock.snapshot_starts()
        self._period, self._length = int(starts[-1] - starts[0]), clock.samples
        self._advance, self._delay, self._radiate = advance, delay, radiate
        self._advances = int(advance.min()), int(advance.max())
        self._delays = int(delay.min()), int(delay.max())
        self._weights = np.ascontiguousarray(weights.mT, np.complex64).reshape(-1, weights.shape[1])
        self._packed = np.empty((len(self._weights), _BLOCK), np.complex64)
        self._kept = np.empty(len(self._weights), np.int64)
        # Two rings: a frame's bursts, or a block, lie at its number modulo the ring's length.
        frames = (int(np.ptp(advance)) + self._length + _BLOCK) // self._period + 2
        blocks = (int(np.ptp(delay)) + self._length) // _BLOCK + 2
        self._frame_numbers: list[int | None] = [None] * frames
        self._block_numbers: list[int | None] = [None] * blocks
        self._bursts, self._starts = np.empty((0, 0, 0, 0), np.complex64), starts
        self._blocks = np.empty((blocks, len(delay), _BLOCK), np.complex64)

    @property
    def reach_frames(self) -> int:
        """How far the frames that a terminal hears can lie from its own, either way."""
        apart = max(self._advances[1] - self._delays[0], self._delays[1] - self._advances[0])
        return (apart + self._length + _BLOCK) // self._period + 1

    def forget(self) -> None:
        """Call this before the frames change their contents."""
        self._frame_numbers = [None] * len(self._frame_numbers)
        self._block_numbers = [None] * len(self._block_numbers)

    def heard(self, frame: int, bursts: Bursts) -> np.ndarray:
        """complex64 [row, sample]: what arrives while the first satellite's `frame` does."""
        start, (soonest, latest) = frame * self._period, self._delays
        last = (start + self._length - 1 - soonest) // _BLOCK
        for block in range((start - latest) // _BLOCK, last + 1):
            if self._block_numbers[place := block % len(self._blocks)] != block:
                self._blocks[place] = self._form(block * _BLOCK, bursts)
                self._block_numbers[place] = block
        return _cut(self._blocks, start - self._delay, self._length)

    def _form(self, start: int, bursts: Bursts) -> np.ndarray:
        least, most = self._advances
        first = (start + least - self._length) // self._period + 1
        end = (start + most + _BLOCK - 1) // self._period + 1
        for frame in range(first, end):
            if self._frame_numbers[place := frame % len(self._frame_numbers)] != frame:
                samples, self._starts = bursts(frame)
                if not self._bursts.size:
                    self._bursts = np.empty(
                        (len(self._frame_numbers), *samples.shape), np.complex64
                    )
                self._bursts[place], self._frame_numbers[place] = samples, frame
        timing = self._starts, self._period, first, end, start + self._advance
        count = _pack(self._bursts, *timing, self._packed, self._kept)
        return self._radiate(self._weights[self._kept[:count]].T @ self._packed[:count])


@kernel
def _pack(
    bursts: np.ndarray,
    starts: np.ndarray,
    period: int,
    first: int,
    end: int,
    times: np.ndarray,
    packed: np.ndarray,
    kept: np.ndarray,
) -> int:
    """A row of `packed` for each snapshot and stream that is on the air in one block.

    The block begins at `times` [stream] of the streams' own time, and meets the frames from `first`
    up to `end`. `kept` gets each row's snapshot × streams + stream, and the result is their number.
    """
    widest_vectors()
    ring, snapshots, streams, length = bursts.shape
    count, size = 0, packed.shape[1]
    for stream in range(streams):
        for snapshot in range(snapshots):
            is_empty = True
            for frame in range(first, end):
                offset = frame * period + starts[snapshot] - times[stream]
                low, high = max(offset, 0), min(offset + length, size)
                if low >= high:
                    continue
                if is_empty:
                    packed[count], kept[count], is_empty = 0, snapshot * streams + stream, False
                    count += 1
                source = bursts[frame % ring, snapshot, stream, low - offset :].view(np.float32)
                target = packed[count - 1, low:high].view(np.float32)
                for i in range(len(target)):
                    target[i] += source[i]
    return count


@kernel
def _cut(blocks: np.ndarray, starts: np.ndarray, length: int) -> np.ndarray:
    """[row, sample]: `length` samples of each row of the ring `blocks`, from `starts` [row]."""
    widest_vectors()
    ring, rows, size = blocks.shape
    samples = np.empty((rows, length), np.complex64)
    for row in range(rows):
        done = 0
        while done < length:
            block, offset = divmod(starts[row] + done, size)
            source = blocks[block % ring, row, offset:].view(np.uint64)
            target = samples[row, done : done + size - offset].view(np.uint64)
            for i in range(len(target)):
                target[i] = source[i]
            done += len(target)
    return samples
