"""From names to functions: schemes, fading models and a user's own additions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from channels.errors import InputError, suggest
from channels.fading import FADING_MODELS
from channels.fading.scattering import FadingModel
from linksim.schemes.precoders import PRECODERS, Precoder
from linksim.schemes.schedulers import SCHEDULERS, Scheduler, first, saug, slots
from linksim.schemes.signatures import Request, Signatures

T = TypeVar("T")


@dataclass(frozen=True)
class Scheme:
    """A precoder with a scheduler."""

    name: str
    precoder: Precoder
    scheduler: Scheduler

    def group_size(self, request: Request) -> int | None:
        """The most users that are served at once; None if that depends on the drop."""
        if self.precoder.one_at_a_time:
            return 1
        if self.scheduler is saug:
            return None
        return -(-request.served // request.slots) if self.scheduler is slots else request.served

    def groups(self, candidates: Signatures, request: Request) -> list[np.ndarray]:
        """The candidate indices of each group that is served together."""
        groups = [np.asarray(group) for group in self.scheduler(candidates, request)]
        well_formed = all(g.ndim == 1 and g.size and g.dtype.kind in "iu" for g in groups)
        users = np.concatenate(groups).tolist() if groups and well_formed else []
        if not (
            0 < len(users) <= request.served
            and len(set(users)) == len(users)
            and 0 <= min(users) <= max(users) < len(candidates)
        ):
            raise InputError(
                f"The scheduler of {self.name} must return a list of groups, each an array of "
                f"candidate indices, with at most {request.served} users in all and none twice."
            )
        return list(np.array(users)[:, None]) if self.precoder.one_at_a_time else groups


@dataclass(frozen=True)
class Extensions:
    """A user's own functions, by the names that a scenario calls them."""

    precoders: Mapping[str, Precoder | Callable] = field(default_factory=dict)
    schedulers: Mapping[str, Scheduler] = field(default_factory=dict)
    fading_models: Mapping[str, FadingModel] = field(default_factory=dict)

    def scheme(self, name: str) -> Scheme:
        """The scheme `precoder` or `precoder+scheduler`."""
        before, plus, after = (part.strip() for part in name.partition("+"))
        where = f'schemes has "{name}"'
        precoder = _find(where, "precoder", before, PRECODERS, self.precoders)
        scheduler = _find(where, "scheduler", after, SCHEDULERS, self.schedulers) if plus else first
        return Scheme(
            name, precoder if isinstance(precoder, Precoder) else Precoder(precoder), scheduler
        )

    def combiner(self, name):  # type: ignore
        from linksim.receiver.combiners import COMBINERS

        return COMBINERS[name]

    def fading_model(self, name: str) -> FadingModel:
        return _find("fading.model", "fading model", name, FADING_MODELS, self.fading_models)


def schedule(scheduler: str, candidates: Signatures, request: Request) -> list[np.ndarray]:
    """The groups of candidate indices that a built-in scheduler, such as "sds", serves in turn."""
    if not 1 <= request.served <= len(candidates):
        raise InputError(f"served = {request.served}: it must be from 1 to {len(candidates)}.")
    return list(_find("schedule", "scheduler", scheduler, SCHEDULERS, {})(candidates, request))


def precode(precoder: str, channel: np.ndarray, noise_variance: float = 0.0) -> np.ndarray:
    """[snapshot, element, user]: a built-in precoder, such as "stab", at a mean power of 1.

    `channel` is the physical gain [user, snapshot, element].
    """
    design = _find("precode", "precoder", precoder, PRECODERS, {})
    return design(np.asarray(channel, complex), noise_variance)


def _find(where: str, kind: str, name: str, built_in: Mapping[str, T], own: Mapping[str, T]) -> T:
    known = {**built_in, **{key.lower(): value for key, value in own.items()}}
    if name not in known:
        raise InputError(f'{where}: there is no {kind} "{name}". {suggest(name, known)}')
    return known[name]
