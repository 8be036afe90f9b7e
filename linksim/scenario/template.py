"""A scenario as a commented TOML file, with every key and what it means."""

import json
import tomllib
from itertools import groupby
from typing import Any

import tomli_w

from linksim.scenario.files import to_toml
from linksim.scenario.model import Scenario, describe, setting_keys

# Keys that are off by default have no value to show.
_EXAMPLES: dict[str, Any] = {
    "array.aperture_m": 0.12,
    "array.file": "elements.csv",
    "array.pattern_file": "pattern.csv",
    "array.peak_gain_dbi": 29.0,
    "link.eirp_dbw": 38.0,
    "link.eirp_density_dbw_mhz": 30.0,
    "receiver.model": "mine",
    "coding.outer_loop_step_db": 0.02,
    "coding.round_trip_ms": 8.0,
    "run.duration_ms": 15.6,
    "geometry.elements": "satellites.tle",
    "geometry.satellite": "KUIPER-00010",
    "geometry.time": "2026-03-29T12:00:00Z",
    "geometry.latitude_deg": 37.6,
    "geometry.longitude_deg": 127.0,
    "link.g_over_t_db_k": 15.9,
    "link.noise_figure_db": 1.2,
    "link.esn0_db": 10.0,
    "link.ebn0_db": 7.0,
    "satellites.azimuth_deg": [90.0],
    "satellites.elevation_deg": [60.0],
    "users.file": "terminals.csv",
    "fading.environment": "suburban",
    "channel.file": "channel.npz",
    "channel.model": "mine",
    "hardware.amplifier_table": "amplifier.csv",
    "hardware.element_limit_db": 3.0,
    "hardware.converter_bits": 8,
    "ofdm.resource_blocks": 32,
    "coding.rate": "3/4",
    "coding.mcs": "auto",
    "run.min_errors": 200,
    "run.precision": 0.1,
}


def commented_toml(scenario: Scenario, heading: str = "") -> str:
    """The keys that the scenario sets, among all the others commented out at their defaults."""
    given = {key for key, value in scenario.given().items() if value is not None}
    lines = [heading.rstrip(), "# A key behind a # is at its default, or off.", ""]
    for section, keys in groupby(setting_keys(), lambda key: key.rpartition(".")[0]):
        lines += ["", f"[{section}]"] if section else []
        for key in keys:
            value = scenario.get(key)
            value = _EXAMPLES.get(key, "...") if value is None else value
            entry = f"{key.rpartition('.')[2]} = {json.dumps(value, ensure_ascii=False)}"
            entry = entry if key in given or not section else f"# {entry}"
            lines.append(f"{entry:<34} # {describe(key)}")
    lines += ["", "[sweep]  # Any keys, each with a list or a range; several make a grid."]
    for key, values in scenario.sweep.items():
        shown = json.dumps(values) if isinstance(values, list) else f"{{ pass = {values['pass']} }}"
        lines.append(f'"{key}" = {shown}')
    lines += [] if scenario.sweep else ['# "link.tx_power_dbm" = { from = 28, to = 52, step = 8 }']
    if scenario.cases:
        lines += ["", tomli_w.dumps({"cases": tomllib.loads(to_toml(scenario))["cases"]}).rstrip()]
    return "\n".join(lines).lstrip() + "\n"
