"""`run`."""

from linksim.study import run, summary_table

__all__ = ["run", "summary_table"]
