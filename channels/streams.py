"""Random numbers keyed by seed, drop, frame and purpose.

Nothing is drawn from a shared generator, so no result depends on the order of the work.
"""

import hashlib
from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class Streams:
    """Repeatable random numbers for one drop, with a separate sequence for each purpose.

    Each sequence is seeded by a hash of the seed, the drop, the cell and the purpose, so no result
    depends on the order of the work. Drops that tune "auto" settings have negative numbers.

    >>> import channels
    >>> streams = channels.Streams(seed=1, drop=5)
    >>> streams.generator("mine").random() == streams.generator("mine").random()
    True
    >>> streams.generator("mine").random() == streams.generator("another").random()
    False
    """

    seed: int = 0
    drop: int = 0
    cell: int = 0
    """0 is the cell that is measured, and the rest are its neighbours."""
    satellite: int = 0
    """0 is the first satellite, and the rest are further ones."""

    @property
    def of_terminals(self) -> "Streams":
        """For what belongs to the terminals, and so is the same towards every satellite."""
        return replace(self, satellite=0) if self.satellite else self

    def key(self, purpose: str, *indices: int) -> np.ndarray:
        """Four uint64 words that name a stream; `indices` are a frame, a group or a user."""
        name = "/".join(map(str, (self.seed, self.drop, purpose, *indices)))
        if self.cell:
            name += f" in cell {self.cell}"
        if self.satellite:
            name += f" from satellite {self.satellite}"
        return np.frombuffer(hashlib.blake2b(name.encode(), digest_size=32).digest(), "<u8")

    def generator(self, purpose: str, *indices: int) -> np.random.Generator:
        """A NumPy generator that always starts at the same place for the same arguments."""
        return np.random.Generator(np.random.PCG64(self.key(purpose, *indices).view("<u4")))
