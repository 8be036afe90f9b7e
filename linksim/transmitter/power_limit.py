"""Weights that are scaled down to a limit on each element's power."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linksim.transmitter.base import TransmitterWrapper


@dataclass(frozen=True)
class PowerLimitedTransmitter(TransmitterWrapper):
    limit: Callable[[np.ndarray], np.ndarray]
    """From weights [snapshot, element, stream] to those that the elements can send."""

    @cached_property
    def weights(self) -> np.ndarray:
        return self.limit(self.inner.weights)
