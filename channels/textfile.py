"""Read a user's text file in whatever encoding it was saved."""

from pathlib import Path

from channels.errors import InputError


def read_text(path: str | Path, key: str) -> str:
    """The text of the file that the scenario key `key` names."""
    try:
        return Path(path).read_text("utf-8-sig")
    except OSError as error:
        raise InputError(f"{key}: cannot read {path}: {error.strerror}. Check the path.") from None
