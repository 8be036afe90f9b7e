"""The HTML helpers that the report and the notebook display share."""

from typing import Any

import jinja2

from linksim.report.tables import ColumnGroup


def template(name: str) -> jinja2.Template:
    """The Jinja template of this name. It escapes every value."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader("linksim.report", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template(f"{name}.html.j2")


def html_rows(keys: list[ColumnGroup], groups: list[ColumnGroup]) -> dict[str, Any]:
    columns = [texts for group in (*keys, *groups) for texts in group.columns.values()]
    return {"groups": [*keys, *groups], "keys": len(keys), "rows": zip(*columns, strict=True)}
