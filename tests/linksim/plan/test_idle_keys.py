import warnings

import pytest

from channels.errors import InputWarning
from linksim.extensions import Extensions
from linksim.plan import make_plan
from linksim.plan.idle_keys import warn_of_fading, warn_of_pilots
from linksim.scenario import Scenario


def warn_of_fading_and_pilots(point, max_doppler_hz):
    warn_of_fading(point)
    warn_of_pilots(point, max_doppler_hz)


PILOTS = {"receiver.sync": "pilots"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fading.model": "ntn-tdl-c", "fading.k_factor_db": 5}, "k_factor_db has no effect"),
        ({"fading.delay_spread_ns": 50}, 'delay_spread_ns has no effect with .* "snapshot"'),
        ({"fading.environment": "rural", "fading.k_factor_db": 5}, "with fading.environment"),
        ({"receiver.equalizer_taps": 3}, "equalizer_taps has no effect"),
        (PILOTS | {"link.symbol_rate_mhz": 0.2}, "up to 8,333 Hz.*Lower it to 6,"),
        (PILOTS | {"csi.ephemeris_error_hz": 1e5}, "can have 315,000 Hz"),
    ],
)
def test_a_doubtful_key_is_named(settings, message):
    with pytest.warns(InputWarning, match=message):
        warn_of_fading_and_pilots(Scenario().replace(settings), 15e3)


@pytest.mark.parametrize(
    "settings",
    [
        {"fading.model": "none"},
        {"fading.model": "jakes", "fading.k_factor_db": 5},
        {"fading.model": "mine", "fading.k_factor_db": 5, "fading.delay_spread_ns": 50},
        PILOTS | {"fading.model": "ntn-tdl-a", "fading.delay_spread_ns": 50},
        PILOTS | {"link.symbol_rate_mhz": 0.2, "receiver.pilot_spacing": 6},
    ],
)
def test_sound_settings_pass_quietly(settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_of_fading_and_pilots(Scenario().replace(settings), 15e3)
    assert not caught


def test_a_default_for_protected_is_warned_of_among_neighbours():
    def forgetful(channel, noise_variance, protected=None): ...
    def careful(channel, noise_variance, protected): ...

    def plan(design, rings):
        scenario = Scenario(schemes=["mine"], neighbours={"rings": rings})
        make_plan(scenario, Extensions(precoders={"mine": design}))

    with pytest.warns(InputWarning, match="mine is not given the neighbours' channels"):
        plan(forgetful, 1)
    with warnings.catch_warnings(action="error"):
        plan(forgetful, 0)
        plan(careful, 1)


def test_alpha_is_idle_only_without_a_scheduler_that_filters():
    scenario = Scenario(selection={"alpha": 0.5})
    for scheduler in ("exchange", "joint", "joint-slots"):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            make_plan(scenario.replace({"schemes": [f"zf+{scheduler}"]}))
    with pytest.warns(InputWarning, match="selection.alpha .* a scheduler that filters"):
        make_plan(scenario.replace({"schemes": ["zf+icibs"]}))
