"""The scenario section for a user's own channel."""

from typing import Annotated

from linksim.scenario.base import AnyCase, Section


class ChannelKeys(Section):
    file: str | None = None
    """An .npz, .npy or .mat file of gains h [drop, user, element], as the whole channel."""
    model: Annotated[str, AnyCase] | None = None
    """The name of your own function that gives each drop's gains h, in place of channel.file."""

    @property
    def key(self) -> str | None:
        """The key that replaces the built-in channel, if one does."""
        if self.file is not None:
            return "channel.file"
        return None if self.model is None else "channel.model"
