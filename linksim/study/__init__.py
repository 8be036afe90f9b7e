"""Studies: running a scenario's sweep to a stopping rule, and storing and reading the results."""

from linksim.study.loading import load
from linksim.study.runner import run
from linksim.study.table import summary_table

__all__ = ["load", "run", "summary_table"]
