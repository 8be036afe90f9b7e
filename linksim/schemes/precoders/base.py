"""A precoder, and the built-in linear ones by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from channels.errors import InputError
from channels.streams import Streams
from linksim.schemes.precoders.assigned_phases import assigned
from linksim.schemes.precoders.context import PrecoderContext, asked_for
from linksim.schemes.precoders.design import Design
from linksim.schemes.precoders.fixed import fixed_beam
from linksim.schemes.precoders.linear import matched, regularised, zero_forcing
from linksim.schemes.precoders.per_antenna import zero_forcing_papc
from linksim.schemes.precoders.power_allocation import water_filled, wmmse
from linksim.schemes.precoders.slnr import CoChannelCells, slnr
from linksim.schemes.precoders.thp import thp

SINGULAR_CONDITION = 1e8
"""Past this condition number of the channel, its Gram matrix is singular in float64."""


@dataclass(frozen=True)
class Precoder:
    """Your precoder function, and what the link must know about it.

    A linear precoder turns the channel into antenna weights. Give it to `run` in `precoders`. This
    one is maximum ratio transmission, the conjugate of the channel, over all the snapshots:

    >>> import linksim
    >>> def conjugate(channel, noise_variance):
    ...     return channel.conj().transpose(1, 2, 0)
    >>> mine = linksim.Precoder(conjugate, space_time=True, uses_noise=False)
    >>> scenario = linksim.Scenario(schemes=["mine"], users={"served": 4}, run={"drops": 1})
    >>> linksim.run(scenario, precoders={"mine": mine})["users_served"].item()
    4.0
    """

    design: Callable[..., np.ndarray | Design]
    """(channel [user, snapshot, element], noise variance) → [snapshot, element, user], at any
    scale. User k receives channel[k, l] @ weights[l] in snapshot l, at a transmit power of 1.
    It gives a `Design` instead to ask for THP or assigned phases. Further parameters named `drop`,
    `group`, `generator`, `protected`, `centre` or `element_limit`, with no default,
    are filled in."""
    space_time: bool = False
    """Whether it spans `stab.repetitions` snapshots rather than one."""
    uses_noise: bool = True
    """If not, the points of a power sweep share their waveforms."""
    one_at_a_time: bool = False
    """Whether each of its users has a time slot alone."""
    modulo: bool = False
    """Whether its `Design` may have a `modulo_order`."""

    @cached_property
    def keywords(self) -> tuple[str, ...]:
        return asked_for(self.design)

    def __call__(self, channel: np.ndarray, noise_variance: float = 0.0) -> np.ndarray:
        """The weights, scaled so that the mean power of a snapshot is 1: ‖F‖² = L."""
        return self.alone(channel, noise_variance).weights

    def alone(self, channel: np.ndarray, noise_variance: float) -> Design:
        """`plan` outside any run."""
        return self.plan(
            channel, noise_variance, PrecoderContext(Streams(), 0, (CoChannelCells([channel]), 0))
        )

    def plan(self, channel: np.ndarray, noise_variance: float, context: PrecoderContext) -> Design:
        """Those weights, with what the terminals must do."""
        users, snapshots, elements = channel.shape
        extras = {name: getattr(context, name) for name in self.keywords}
        result = self.design(channel, noise_variance, **extras)
        design = result if isinstance(result, Design) else Design(result)
        weights = np.asarray(design.weights, complex)
        energy = np.vdot(weights, weights).real
        if weights.shape != (snapshots, elements, users) or not 0 < energy < np.inf:
            raise InputError(
                f"{self._title} gave shape {weights.shape} and energy {energy:g}. Return finite "
                "weights, not all zero, of shape [snapshot, element, user] = "
                f"{(snapshots, elements, users)}."
            )
        if design.modulo_order is not None and not self.modulo:
            raise InputError(
                f"{self._title} gave a modulo_order. Give it as linksim.Precoder(function, "
                "modulo=True), so that the settings can be checked against that."
            )
        if design.turn_cycles is not None and not self.space_time:
            raise InputError(
                f"{self._title} gave turn_cycles, but has only one snapshot. Give it as "
                "linksim.Precoder(function, space_time=True)."
            )
        scale = snapshots / energy
        if self.knows_element_limit:
            scale = min(scale, context.element_limit / np.vecdot(weights, weights).real.max())
        return replace(design, weights=weights * np.sqrt(scale))

    @property
    def knows_element_limit(self) -> bool:
        """Whether it asks for the limit. Its weights are then scaled to keep within it."""
        return "element_limit" in self.keywords

    @property
    def needs_a_dimension_each(self) -> bool:
        """Whether it cannot serve more users than it has dimensions."""
        return self.design in (zero_forcing, zero_forcing_papc, water_filled, thp, assigned)

    @property
    def _title(self) -> str:
        if label := getattr(self.design, "label", None):  # a user's own knows its file and line
            return label()
        return f"The precoder {getattr(self.design, '__name__', self.design)}"


def is_singular(channel: np.ndarray, weights: np.ndarray) -> bool:
    """Whether `weights` deliver next to nothing, as when ZF meets coincident users."""
    # For ZF, this over any user's gain is the channel's condition number in the Frobenius norm.
    scale = np.sqrt(np.vdot(channel, channel).real * len(weights))
    gains = (abs(np.sum(own * weights[:, :, user])) for user, own in enumerate(channel))
    return all(gain * SINGULAR_CONDITION < scale for gain in gains)


PRECODERS = {
    "zf": Precoder(zero_forcing, uses_noise=False),
    "rzf": Precoder(regularised),
    "mrt": Precoder(matched, uses_noise=False),
    "stab": Precoder(zero_forcing, space_time=True, uses_noise=False),
    "stab-rzf": Precoder(regularised, space_time=True),
    "zf-papc": Precoder(zero_forcing_papc, uses_noise=False),
    "stab-papc": Precoder(zero_forcing_papc, space_time=True, uses_noise=False),
    "fixed": Precoder(fixed_beam, uses_noise=False, one_at_a_time=True),
    "tdma": Precoder(matched, uses_noise=False, one_at_a_time=True),
    "zf-wf": Precoder(water_filled),
    "stab-wf": Precoder(water_filled, space_time=True),
    "wmmse": Precoder(wmmse),
    "stab-wmmse": Precoder(wmmse, space_time=True),
    "slnr": Precoder(slnr),
    "stab-slnr": Precoder(slnr, space_time=True),
}
