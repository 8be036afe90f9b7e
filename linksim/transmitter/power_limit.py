"""Weights that are scaled down to a limit on each element's power."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from channels.caching import cached_property
from linksim.transmitter.base import TransmitterWrapper


@dataclass(frozen=True)
class PowerLimitedTransmitter(TransmitterWrapper):
    limit: Callable[[np.ndarray], np.ndarray]
    """From weights [snapshot, element, stream] to those that the elements can send."""

    @cached_property
    def weights(self) -> np.ndarray:
        return self.limit(self.inner.weights)
