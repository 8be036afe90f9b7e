"""What a precoder can ask for by keyword, beyond the channel and the noise."""

import inspect
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from channels.base import ChannelModel
from channels.errors import InputError
from channels.streams import Streams
from linksim.schemes.precoders.slnr import CoChannelCells

KEYWORDS = ("drop", "group", "generator", "protected", "among", "centre", "element_limit")
"""Each is an attribute of `PrecoderContext`, and is worked out only for a precoder that asks."""


class PrecoderContext(NamedTuple):
    """What a precoder may know about one scheduled group of users in one drop."""

    rng: Streams
    group: int
    among: tuple[CoChannelCells, int]
    """The groups that are on the air, and this one's place among them."""
    cell: ChannelModel | None = None
    element_limit: float = math.inf
    """The most that one element may send for this cell in a snapshot, of a total power of 1."""

    @property
    def centre(self) -> np.ndarray:
        """[element]: the steering vector of the cell's centre."""
        if self.cell is None:
            raise InputError("This precoder points at a cell's centre, which only a run has.")
        return self.cell.centre_steering

    @property
    def drop(self) -> int:
        return self.rng.drop

    @property
    def generator(self) -> np.random.Generator:
        """A new one each time, so that the design for perfect CSI meets the same numbers."""
        return self.rng.generator("own precoder", self.group)

    @property
    def protected(self) -> np.ndarray:
        """[user, snapshot, element]: the channels of the users whom the other cells now serve."""
        return self.among[0].others(self.among[1])


def asked_for(design: Callable) -> tuple[str, ...]:
    """The keywords that `design` cannot be called without.

    A parameter with a default is left alone: its name may mean something else to its author.
    """
    function: Any = design
    while function is not None:
        try:
            signature = inspect.signature(function, follow_wrapped=False)
            taken = signature.bind_partial(None, None).arguments
        except (TypeError, ValueError):  # compiled code may have no signature
            pass
        else:
            free = [p for name, p in signature.parameters.items() if name not in taken]
            asked = tuple(p.name for p in free if p.name in KEYWORDS and p.default is p.empty)
            if asked or not any(p.kind is p.VAR_KEYWORD for p in free):
                return asked
        function = getattr(function, "__wrapped__", None)  # a decorator passes keywords on
    return ()
