"""A scenario as a table for a notebook."""

from collections.abc import Iterable
from html import escape

_FIELD = '<td style="text-align: left">{}</td>'


def as_html(heading: str, given: Iterable[tuple], defaults: Iterable[tuple]) -> str:
    """Each row is a key, its value and its meaning. The defaults are folded away."""
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(heading)}</b></p>{_table(given)}'
        f"<details><summary>Keys at their defaults</summary>{_table(defaults)}</details></div>"
    )


def _table(rows: Iterable[tuple]) -> str:
    fields = ("".join(_FIELD.format(escape(_text(value))) for value in row) for row in rows)
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in fields)}</table>"


def _text(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_text(item)}" for key, item in value.items())
    if isinstance(value, list):
        shown = value if len(value) <= 12 else [*value[:8], "…", value[-1]]
        return ", ".join(map(_text, shown))
    return f"{value:.12g}" if isinstance(value, float) else "unset" if value is None else str(value)
