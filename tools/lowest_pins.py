"""Print each lower bound in pyproject.toml as an exact pin, for `pip install -c`.

A resolver's "lowest" mode would step over a bound that cannot be installed. A pin fails on it.
"""

import re
import tomllib
from pathlib import Path


def lowest_pins() -> list[str]:
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8")
    project = tomllib.loads(text)["project"]
    groups = project["dependencies"], *project["optional-dependencies"].values()
    bounds = [re.match(r"([\w.-]+).*?>=\s*([\w.]+)", line) for group in groups for line in group]
    return [f"{bound[1]}=={bound[2]}" for bound in bounds if bound]


if __name__ == "__main__":
    print(*lowest_pins(), sep="\n")
