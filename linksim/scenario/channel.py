"""The scenario section for a user's own channel."""

from typing import Annotated

from linksim.scenario.base import AnyCase, Section


class ChannelKeys(Section):
    file: str | None = None
    """An .npz, .npy or .mat file of h [drop, user, element]; replaces array, geometry, fading."""
    model: Annotated[str, AnyCase] | None = None
    """The name of your own function that gives each drop's h, in place of that file."""

    @property
    def key(self) -> str | None:
        """The key that replaces the built-in channel, if one does."""
        if self.file is not None:
            return "channel.file"
        return None if self.model is None else "channel.model"
