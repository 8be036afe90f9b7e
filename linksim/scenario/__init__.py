"""The scenario: every setting of a study, validated, and its TOML form."""

from linksim.scenario.files import load_scenario, preset_names, to_toml
from linksim.scenario.model import Scenario

__all__ = ["Scenario", "load_scenario", "preset_names", "to_toml"]
