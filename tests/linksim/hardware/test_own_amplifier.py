"""An amplifier of the user's own behaves as a built-in one with the same curve."""

import numpy as np
import pytest

import linksim
from linksim.extensions import Extensions
from linksim.hardware.curves import Saleh
from linksim.plan import make_plan
from linksim.probe import probe

SMALL = linksim.Scenario(
    array={"nx": 4, "ny": 4},
    users={"served": 3, "candidates": 8},
    waveform={"modulation": "gaussian"},
    hardware={"amplifier": "mine", "backoff_db": 3},
)
TWINS = {"rapp": lambda power: (1 + power**2) ** -0.25, "saleh": Saleh().gain}


def facts(scenario, gain):
    found = (
        make_plan(scenario, Extensions(amplifiers={"mine": gain})).drafts[0].configurations[0].facts
    )
    return {name: value for name, value in found.items() if name.startswith("amplifier")}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("reference", ["linear", "saturated"])
@pytest.mark.parametrize("name", TWINS)
def test_a_copy_of_a_built_in_curve_gives_its_figures(name, reference):
    own = SMALL.replace({"hardware.power_reference": reference})
    built_in = own.replace({"hardware.amplifier": name})
    assert len(facts(own, TWINS[name])) == 3
    assert facts(own, TWINS[name]) == pytest.approx(facts(built_in, TWINS[name]), rel=1e-9)
    samples = probe(own, amplifiers={"mine": TWINS[name]}).user_samples
    np.testing.assert_allclose(samples, probe(built_in).user_samples, atol=1e-5)


@pytest.mark.parametrize(
    ("changes", "gain", "message"),
    [
        ({"run.engine": "beam"}, TWINS["rapp"], "acts on each antenna"),
        ({"hardware.amplifier": "rap"}, TWINS["rapp"], "hardware.amplifier.*Did you mean rapp"),
        ({"hardware.amplifier": "mien"}, TWINS["rapp"], "Did you mean mine"),
        ({}, lambda power: np.sqrt(1 - power), "NaN"),
        ({}, np.zeros_like, "gain of 0"),
    ],
)
def test_refusals(changes, gain, message):
    with pytest.raises(linksim.InputError, match=message):
        facts(SMALL.replace(changes), gain)


def test_doubtful_curves_and_idle_keys_get_warnings():
    with pytest.warns(linksim.InputWarning, match="small signals a gain of 2,"):
        facts(SMALL, lambda power: 2 / (1 + power))
    with pytest.warns(linksim.InputWarning, match="rapp_smoothness has no effect"):
        facts(SMALL.replace({"hardware.rapp_smoothness": 3}), TWINS["rapp"])
    with pytest.warns(linksim.InputWarning, match="never saturates"):
        linear = facts(SMALL, np.ones_like)
    assert linear["amplifier_predicted_output_backoff_db"] == pytest.approx(3)
