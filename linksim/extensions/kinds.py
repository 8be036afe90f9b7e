"""The kinds of function, and what makes an entry in a table of them usable."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from channels.fading import FADING_MODELS
from linksim.extensions import contracts
from linksim.hardware.registry import AMPLIFIERS
from linksim.receiver.combiners import COMBINERS
from linksim.schemes.precoders.base import Precoder
from linksim.schemes.schedulers.builtin import SCHEDULERS
from linksim.transmitter.registry import PRECODERS


@dataclass(frozen=True)
class Kind:
    noun: str
    key: str
    """The scenario key that names one."""
    built_in: dict[str, Any]
    contract: Callable[..., Any]

    def title(self, name: str) -> str:
        return f'the {self.noun} "{name}"'

    def faults(self, table: Mapping[Any, Any]) -> Iterator[str]:
        """Each ends the sentence "PRECODERS …"."""
        seen = set()
        for name, function in table.items():
            if not isinstance(name, str) or not name or name != name.strip():
                yield f"has the name {name!r}. A name is a string with no space at either end."
                continue
            if self.key == "schemes" and "+" in name:
                yield f'has the name "{name}", but + joins a precoder to a scheduler. Rename it.'
            elif self.key == "hardware.amplifier" and name.lower() == "none":
                yield f'has the name "{name}", which switches the amplifiers off. Rename it.'
            elif name.lower() in seen:
                yield f'has "{name.lower()}" twice, as letter case does not count. Rename one.'
            elif not callable(function.design if isinstance(function, Precoder) else function):
                yield (
                    f'has a value of type {type(function).__name__} for "{name}". '
                    "Give the function itself, without calling it."
                )
            seen.add(name.lower())


# By keyword argument. In a plug-in file, the same names are in capitals.
KINDS = {
    "precoders": Kind("precoder", "schemes", PRECODERS, contracts.precoder),
    "schedulers": Kind("scheduler", "schemes", SCHEDULERS, contracts.scheduler),
    "fading_models": Kind("fading model", "fading.model", FADING_MODELS, contracts.fading_model),
    "amplifiers": Kind("amplifier", "hardware.amplifier", AMPLIFIERS, contracts.amplifier),
    "combiners": Kind("combiner", "receiver.combiner", COMBINERS, contracts.combiner),
    "receivers": Kind("receiver", "receiver.model", {}, contracts.receiver),
    "channels": Kind("channel", "channel.model", {}, contracts.channel),
}


def names_in_use(scheme: str, setting: Callable[[str], Any]) -> dict[str, Any]:
    """By keyword argument, the function that a scheme or a point's `setting` of a key names."""
    precoder, _, scheduler = (part.strip() for part in scheme.partition("+"))
    named = {"precoders": precoder, "schedulers": scheduler}
    return {key: named[key] if key in named else setting(kind.key) for key, kind in KINDS.items()}
