"""Combiners: the weights with which a terminal adds up its snapshots."""

from collections.abc import Callable

import numpy as np

Combiner = Callable[[np.ndarray, np.ndarray], np.ndarray]
COMBINERS: dict[str, Combiner] = {}
