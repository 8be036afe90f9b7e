"""Running a drop again: asking own functions each question twice, or with rounding stirred in."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from channels.fading.scattering import Taps
from linksim.extensions.guard import Guarded
from linksim.schemes.precoders.design import Design
from linksim.schemes.signatures import Signatures

if TYPE_CHECKING:
    from linksim.plan import Job

_ROUNDING = 2e-7  # of float32, in which a function may work
_POWERS = 2.0 ** np.arange(-26, 8, 0.125)


@dataclass(frozen=True)
class Replay:
    """A job as a pool takes it, and the amplifier that was tabulated for it, if that is own."""

    job: "Job"
    amplifier: Guarded | None

    def twice(self, drop: int, active: Sequence[int]) -> tuple[np.ndarray, set[str]]:
        """Records [active cell, user], and the kinds of function that gave two answers."""
        fickle: set[str] = set()

        def wrap(kind: str, function: Any) -> Any:
            def ask(*arguments: Any, **keywords: Any) -> Any:
                same_arguments, same_keywords = deepcopy((arguments, keywords))
                answer = deepcopy(function(*arguments, **keywords))
                if not _agree(answer, function(*same_arguments, **same_keywords)):
                    fickle.add(kind)
                return answer

            return _standing_for(function, ask) if isinstance(function, Guarded) else function

        if self.amplifier:
            wrap("amplifiers", self.amplifier)(_POWERS)
        return self._simulate(wrap, drop, active), fickle

    def stirred(self, drop: int, active: Sequence[int], salt: int) -> np.ndarray:
        """Records [active cell, user] as a processor that rounds otherwise might give them."""

        def wrap(kind: str, function: Any) -> Any:
            def ask(*arguments: Any, **keywords: Any) -> Any:
                return function(*(_stir(value, salt) for value in arguments), **keywords)

            # The receivers know their built-in combiners by identity.
            built_in = kind == "combiners" and not isinstance(function, Guarded)
            return function if built_in or kind == "fading_models" else _standing_for(function, ask)

        return self._simulate(wrap, drop, active)

    def _simulate(self, wrap: Callable, drop: int, active: Sequence[int]) -> np.ndarray:
        link = self.job.link
        precoder = link.scheme.precoder
        link = replace(
            link,
            scheme=replace(
                link.scheme,
                precoder=replace(precoder, design=wrap("precoders", precoder.design)),
                scheduler=wrap("schedulers", link.scheme.scheduler),
            ),
            downlink=replace(link.downlink, fading=wrap("fading_models", link.downlink.fading)),
            receiver=replace(link.receiver, combiner=wrap("combiners", link.receiver.combiner)),
        )
        return replace(self.job, link=link).simulate(range(drop, drop + 1), active)[:, 0]


def _standing_for(function: Callable, wrapper: Any) -> Callable:
    wrapper.__wrapped__ = function  # so that it is given the same keywords
    return wrapper


def _agree(one: Any, other: Any) -> bool:
    if isinstance(one, Taps):
        return _agree(one.gain, other.gain) and _agree(one.delay_s, other.delay_s)
    if isinstance(one, Design) or isinstance(other, Design):
        return type(one) is type(other) and all(
            map(_agree, vars(one).values(), vars(other).values())
        )
    if one is None or other is None:
        return one is other
    if isinstance(one, list):
        return len(one) == len(other) and all(map(np.array_equal, one, other))
    if one.shape != other.shape:
        return False
    return bool(np.linalg.norm(one - 1.0 * other) <= 1e-5 * np.linalg.norm(one))


def _stir(value: Any, salt: int) -> Any:
    if isinstance(value, Signatures):
        names = ("spatial_frequency", "doppler_cycles", "gain")
        return replace(value, **{name: _stir(getattr(value, name), salt) for name in names})
    if not isinstance(value, np.ndarray):
        return value
    if np.iscomplexobj(value):
        return _stir(value.real, salt) + 1j * _stir(value.imag, salt)
    # A hash of each magnitude, so that ties and symmetries hold, as they do under rounding.
    bits = np.abs(value).astype(float).view(np.uint64) * np.uint64(0x9E3779B97F4A7C15 + 2 * salt)
    return value * (1 + _ROUNDING * (bits / 2.0**63 - 1))
