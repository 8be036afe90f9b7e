"""Schedulers that pick a new group for every interval, so that all candidates get served."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from channels.signatures import SpaceTimeSignatures
from linksim.schemes.schedulers.request import Request

_FIRST_BIT = 1.0
"""Added to what each candidate has had, so that one who has had nothing has a finite weight."""


@dataclass(frozen=True)
class Scheduler:
    """Your scheduler function, and what the link must know about it.

    With `over_time`, it is asked again whenever its groups have had their intervals, and
    `request.delivered` holds each candidate's bits so far. This one serves the neediest:

    >>> import numpy as np
    >>> from linksim import Scheduler
    >>> def neediest(candidates, request):
    ...     return [np.argsort(request.delivered, kind="stable")[: request.served]]
    >>> Scheduler(neediest, over_time=True).over_time
    True
    """

    schedule: Callable[[SpaceTimeSignatures, Request], Sequence[np.ndarray]]
    """Takes the candidates' `Signatures` and a `Request`. Gives each slot's user indices."""
    over_time: bool = False
    """Whether it decides again during a drop."""

    def __call__(self, candidates: SpaceTimeSignatures, request: Request) -> Sequence[np.ndarray]:
        return self.schedule(candidates, request)

    @property
    def __wrapped__(self) -> Callable:
        return self.schedule


def round_robin(candidates: SpaceTimeSignatures, request: Request) -> list[np.ndarray]:
    """The next `served` candidates in their order, whatever their channels."""
    return [(request.interval * request.served + np.arange(request.served)) % len(candidates)]


def proportional_fair(candidates: SpaceTimeSignatures, request: Request) -> list[np.ndarray]:
    """Greedy selection for the highest Σ rate / delivered, which maximises Σ log(throughput).

    It adds the candidate that most raises that sum, until none does. The rates that it assumes are
    those of zero forcing with one common SINR, in line of sight and with no neighbours.
    """
    from linksim.schemes.schedulers.weighted_sum_rate import select_weighted

    weights = 1 / (request.delivered + _FIRST_BIT)
    return [select_weighted(candidates.gram, weights, request.noise_variance, request.served)]
