"""Small real studies, each simulated once."""

import functools

import pytest

from linksim import Scenario, run

SMALL = {
    "array.nx": 4,
    "array.ny": 4,
    "geometry.cell_half_width_km": 300,
    "users.candidates": 16,
    "users.served": 4,
    "waveform.samples_per_symbol": 1,
    "run.engine": "beam",
    "run.drops": 6,
}
HOSTILE = ["<script>alert(1)</script>", r"$\nosuch{$", "_[/b]\x1b[2J{{ 7*7 }}"]
STUDIES = {
    # From under the floor to past the last error.
    "sweep": {
        "schemes": ["zf+sus", "stab+sds"],
        "fading.model": "none",
        "run.semi_analytic": True,
        "run.split_powers": True,
        "sweep.link.esn0_db": [8, -50, 0, 15, 40],
    },
    "one drop": {"run.drops": 1, "waveform.modulation": "gaussian"},
    "coded": {"coding.code": "ldpc", "run.drops": 3, "sweep.link.esn0_db": [-5, 20]},
    "cases": {
        "schemes": ["<img src=x>$^$"],
        "tuning.drops": 2,
        "cases": dict(zip(HOSTILE, [{}, {"users.served": "auto"}, {"seed": 1}], strict=True)),
    },
    "grid": {
        "schemes": ["zf", "stab"],
        "run.drops": 2,
        "sweep.waveform.modulation": ["qpsk", "gaussian"],
        "sweep.link.tx_power_dbm": [40, 50, 60],
    },
    "pass": {
        "geometry.model": "spherical",
        "geometry.cell_half_width_km": 75,
        "run.drops": 2,
        "sweep.geometry.time_offset_s": [0, 120, 240],
    },
}


@pytest.fixture(scope="session")
def small():
    return lambda changes: Scenario(**(SMALL | changes))


@pytest.fixture(scope="session")
def results(small):
    """`results(name)` is the dataset of one of STUDIES."""
    from linksim.transmitter.registry import PRECODERS

    own = {"<img src=x>$^$": PRECODERS["stab"]}
    return functools.cache(lambda name: run(small(STUDIES[name]), threads=1, precoders=own))
