"""The reader of `channel.file`: a user's channel for every drop."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from channels.errors import InputError
from channels.files.array_formats import open_arrays
from channels.files.channel_arrays import ChannelArrays, check_values, take_drop, take_drops
from channels.files.channel_axes import as_numbers, match_names, with_all_axes

_CHUNK_VALUES = 2**15
"""How many values of h are checked at a time, unless one drop has more."""


@dataclass(frozen=True)
class ChannelFile:
    """A checked file, held in memory in its stored types. Its pickle carries the data."""

    users: int
    elements: int
    paths: int
    drops: int | None
    """None if h has no drop axis: every drop is then the same."""
    mean_gain: float
    """The mean over drops, users and elements of the sum over paths of |h|²."""
    max_doppler_hz: float
    """The largest magnitude, over the paths that have power."""
    max_delay_s: float
    """The longest delay of a path with power after its user's earliest such path."""
    digest: str
    """SHA-256 of the shapes and values, whatever the format that held them."""
    _arrays: dict[str, np.ndarray] = field(repr=False, compare=False)

    def drop(self, number: int) -> ChannelArrays:
        """A fresh copy of one drop, counting from 0. Threads may call this at the same time."""
        if self.drops is None:
            number = 0
        elif not 0 <= number < self.drops:
            raise InputError(
                f"channel.file has {self.drops} drops, so there is no drop {number} (counting "
                "from 0). Run fewer drops, or save more."
            )
        return take_drop(self._arrays, number)


def read_channel_file(path: str | Path) -> ChannelFile:
    """Read and check an .npz, .npy or .mat file. Later changes to the file do not reach it."""
    where = f"channel.file: {path}"
    with open_arrays(Path(path), where) as readers:
        names = match_names(readers, where)
        numbers = {name: as_numbers(readers[given](), name, where) for name, given in names.items()}
    arrays, has_drops = with_all_axes(numbers, where, allow_drops=True)
    drops, users, elements, paths = arrays["h"].shape

    digest = hashlib.sha256(repr((arrays["h"].shape, has_drops)).encode())
    total_gain = max_doppler_hz = max_delay_s = 0.0
    step = max(1, _CHUNK_VALUES // (users * elements * paths))
    for start in range(0, drops, step):
        chunk = take_drops(arrays, start, start + step)
        gain, doppler_hz, delay_s = check_values(chunk, where, start if has_drops else None)
        total_gain += gain
        max_doppler_hz, max_delay_s = max(max_doppler_hz, doppler_hz), max(max_delay_s, delay_s)
        # Drop by drop, so that the digest does not depend on the size of a chunk.
        count = len(chunk["h"])
        rows = np.hstack([chunk[n].reshape(count, -1).view(float) for n in sorted(chunk)])
        digest.update(rows.tobytes())
    return ChannelFile(
        users=users,
        elements=elements,
        paths=paths,
        drops=drops if has_drops else None,
        mean_gain=total_gain / (drops * users * elements),
        max_doppler_hz=max_doppler_hz,
        max_delay_s=max_delay_s,
        digest=digest.hexdigest(),
        _arrays=arrays,
    )
