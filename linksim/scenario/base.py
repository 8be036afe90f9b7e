"""What all sections of a scenario have in common."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _whole(value: Any) -> Any:
    """Let 1e6 stand for a million."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


AnyCase = BeforeValidator(_lower)
Auto = Annotated[Literal["auto"], AnyCase]
Whole = BeforeValidator(_whole)
Int = Annotated[int, Whole]
# Bounds go before the validator, or older pydantic leaves them out of the key reference.
Count = Annotated[int, Field(ge=1), Whole]


class Section(BaseModel):
    """A frozen table of keys. A field's description is its comment in `linksim init`.

    The class of the table `link` must be named `LinkKeys`, and so on: warnings rely on it.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
    )
