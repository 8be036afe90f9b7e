"""The hardware of one sweep point, as the steps that the link calls."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from channels.clock import FrameClock
from channels.streams import Streams
from linksim.scenario import Scenario


@dataclass(frozen=True)
class Hardware:
    drive: Callable[[np.ndarray], None] | None = None

    def limit(self, precoder: np.ndarray) -> np.ndarray:
        return precoder

    def steering(
        self, steering: np.ndarray, spatial_frequency: np.ndarray, streams: Streams
    ) -> np.ndarray:
        return steering

    def arrive(
        self, samples: np.ndarray, clock: FrameClock, streams: Streams, candidates: np.ndarray
    ) -> np.ndarray:
        return samples

    def facts(self) -> dict[str, float | str]:
        return {}


def build_hardware(point: Scenario) -> Hardware | None:
    """The hardware of a scenario without a sweep; None when every impairment is off."""
    return None
