"""From the names in a scenario to functions: a user's own first, then those built in."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from channels.errors import InputError, InputWarning, suggest
from channels.fading.scattering import FadingModel
from linksim.extensions.guard import Guarded
from linksim.extensions.kinds import KINDS, names_in_use
from linksim.hardware.curves import Formula
from linksim.hardware.registry import CurveMaker
from linksim.receiver.combiners import Combiner
from linksim.scenario import Scenario
from linksim.scenario.near_misses import name_hint
from linksim.schemes.precoders.base import Precoder
from linksim.schemes.schedulers.builtin import first
from linksim.schemes.scheme import Scheme


@dataclass(frozen=True)
class Extensions:
    """A user's own functions as they were given, by name. Each is guarded as it is looked up."""

    precoders: Mapping[str, Callable] = field(default_factory=dict)
    schedulers: Mapping[str, Callable] = field(default_factory=dict)
    fading_models: Mapping[str, Callable] = field(default_factory=dict)
    combiners: Mapping[str, Callable] = field(default_factory=dict)
    amplifiers: Mapping[str, Callable] = field(default_factory=dict)
    receivers: Mapping[str, Callable] = field(default_factory=dict)
    channels: Mapping[str, Callable] = field(default_factory=dict)

    @classmethod
    def of(cls, **tables: Mapping[str, Callable] | None) -> "Extensions":
        """From the keyword arguments of a public function."""
        own = {}
        for argument, table in tables.items():
            try:
                own[argument] = dict(table or {})
            except (TypeError, ValueError):
                raise InputError(
                    f'{argument} must be a dict, such as {{"mine": function}}.'
                ) from None
            # An entry that the scenario does not use must not stop a program.
            for fault in KINDS[argument].faults(own[argument]):
                warnings.warn(f"{argument} {fault}", InputWarning, stacklevel=3)
        return cls(**own)

    def scheme(self, name: str) -> Scheme:
        """The scheme `precoder` or `precoder+scheduler`."""
        before, plus, after = (part.strip() for part in name.partition("+"))
        where = f'schemes has "{name}"'
        precoder = self._find("precoders", before, where)
        if not isinstance(precoder, Precoder):
            precoder = Precoder(precoder)
        return Scheme(name, precoder, self._find("schedulers", after, where) if plus else first)

    def fading_model(self, name: str) -> FadingModel:
        return self._find("fading_models", name)

    def channel(self, name: str) -> Guarded:
        return self._find("channels", name)

    def combiner(self, name: str) -> Combiner:
        return self._find("combiners", name)

    def receiver(self, name: str) -> Callable:
        return self._find("receivers", name)

    def amplifier(self, name: str) -> CurveMaker:
        found = self._find("amplifiers", name)
        if not isinstance(found, Guarded):
            return found
        return lambda keys: Formula(found, found.label())

    def in_use(self, scheme: str, point: Scenario) -> dict[str, Guarded]:
        """The own functions that a scheme at a point names, by keyword argument of their kind."""
        found = {}
        for argument, name in names_in_use(scheme, point.get).items():
            kind = KINDS[argument]
            if name in (own := self._own(argument)):
                function = own[name].design if isinstance(own[name], Precoder) else own[name]
                found[argument] = Guarded(function, kind.contract, kind.title(name))
        return found

    def _own(self, argument: str) -> dict[str, Any]:
        own = {str(key).lower(): value for key, value in getattr(self, argument).items()}
        if argument == "amplifiers":
            own.pop("none", None)
        return own

    def _find(self, argument: str, name: str, where: str = "") -> Any:
        kind, own = KINDS[argument], self._own(argument)
        if name in own:
            return _guarded(argument, name, own[name])
        if name not in kind.built_in:
            raise InputError(
                f'{where or kind.key}: there is no {kind.noun} "{name}". '
                f"{name_hint(kind.noun, name) or suggest(name, kind.built_in | own)} "
                f"If it is your own, add --plugin FILE.py ({argument}=...)."
            )
        return kind.built_in[name]


def _guarded(argument: str, name: str, function: Any) -> Any:
    kind = KINDS[argument]
    if isinstance(function, Precoder) and argument == "precoders":
        return replace(function, design=_guarded(argument, name, function.design))
    # A built-in under another name stays itself: checks and fast routes know it by identity.
    if any(function is getattr(known, "design", known) for known in kind.built_in.values()):
        return function
    if function is first and argument == "schedulers":
        return function
    return Guarded(function, kind.contract, kind.title(name))
