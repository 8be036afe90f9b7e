"""Fading and the pilot receiver through the whole link."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import special

import linksim
from channels.fading import FADING_MODELS

ROOT = Path(__file__).parents[3]
BOTH = {"receiver.sync": ["ideal", "pilots"]}
ONE_USER = {"schemes": ["zf"], "array.nx": 2, "array.ny": 1, "users.served": 1}


def run(settings, sweep=BOTH):
    base = {"fading.model": "none", "run.engine": "beam", "run.drops": 6, "sweep": sweep}
    return linksim.run(linksim.Scenario().replace(base | settings)).isel(scheme=0)


def test_stab_with_pilots_is_within_half_a_db_at_15_db_and_pays_for_them():
    results = run({"link.esn0_db": 21, "waveform.modulation": "16qam"})
    ideal, pilots = results.sinr_db.values
    assert ideal == pytest.approx(15, abs=0.5)
    # Both meet the same noise, but the pilots' twelfth of it is not measured.
    assert -4.5 * 4.34 / np.sqrt(6 * 32 * 286) < ideal - pilots < 0.5
    assert 20 * np.log10(results.evm[1] / results.evm[0]) < 0.5
    assert results.sum_rate_ideal[1] / results.sum_rate_ideal[0] == pytest.approx(286 / 312)
    assert results.sum_rate[1] / results.sum_rate[0] == pytest.approx(286 / 312, rel=0.01)


def test_collapsed_zero_forcing_measures_zero_with_pilots():
    sinr = run({"schemes": ["zf"], "geometry.model": "spherical"}).user_sinr[1]
    assert np.isfinite(sinr).all()
    assert abs(sinr.mean()) < 4.5 / 286 / np.sqrt(sinr.size)


def test_pilots_find_the_doppler_that_a_wrong_ephemeris_leaves():
    settings = {"geometry.model": "spherical", "csi.ephemeris_error_hz": 40e3, "link.esn0_db": 15}
    ideal, pilots = run(ONE_USER | settings | {"run.drops": 30}).sinr_db.values
    assert abs(ideal - pilots) < 0.5


def test_a_static_rayleigh_channel_gives_the_textbook_ber():
    settings = {"fading.model": "jakes", "fading.k_factor_db": -100, "users.max_speed_mps": 0}
    settings |= {"link.ebn0_db": 3, "geometry.cell_half_width_km": 0, "users.candidates": 1}
    results = run(ONE_USER | settings | {"run.drops": 500}, sweep={})
    ber = (results.user_bit_errors / results.user_bits).values
    exact = (1 - np.sqrt(10**0.3 / (1 + 10**0.3))) / 2
    error = 4.5 * ber.std() / np.sqrt(ber.size)
    assert ber.mean() == pytest.approx(exact, abs=error)
    assert ber.mean() > special.erfc(np.sqrt(10**0.3)) / 2 + error  # not the BER without fading


@pytest.mark.parametrize(
    "impairment",
    [
        {"fading.model": "ntn-tdl-d", "fading.delay_spread_ns": 100, "users.max_speed_mps": 0},
        {"fading.model": "jakes", "fading.k_factor_db": 10},
        {
            "hardware.terminal_phase_noise": "dvb-s2-typical",
            "hardware.terminal_phase_noise_shift_db": 15,
        },
    ],
    ids=["echoes", "motion", "phase noise"],
)
def test_the_pilot_receiver_follows_what_one_gain_cannot(impairment):
    results = run(ONE_USER | impairment | {"link.esn0_db": 25, "run.drops": 40})
    gain_db = 10 * np.log10(results.user_sinr[1] / results.user_sinr[0]).values
    assert gain_db.mean() > 3 + 4.5 * gain_db.std() / np.sqrt(gain_db.size)


def test_a_channel_that_stands_still_leaves_stabs_nulls_and_a_moving_one_fills_them():
    settings = {"array.nx": 4, "array.ny": 4, "users.served": 6, "link.esn0_db": 30}
    settings |= {"run.split_powers": True, "fading.k_factor_db": 5, "fading.model": "jakes"}
    interference = run(settings, {"users.max_speed_mps": [0, 250]}).user_interference_power
    still, moving = interference.mean(["drop", "user"]).values
    assert still < 0.1  # of the noise; the pulse's own floor is about -56 dB
    assert moving > 10


def test_every_model_runs_alike_on_both_engines_in_an_environment():
    settings = {"array.nx": 4, "array.ny": 4, "users.served": 3, "run.drops": 2}
    settings |= {"fading.environment": "urban", "receiver.sync": "pilots"}
    results = run(
        settings, {"fading.model": list(FADING_MODELS), "run.engine": ["element", "beam"]}
    )
    assert np.isfinite(results.user_sinr).all()
    np.testing.assert_allclose(results.user_sinr[:, 0], results.user_sinr[:, 1], rtol=0.01)


def test_the_realism_preset_takes_one_step_at_a_time():
    steps = list(linksim.load_scenario("realism").cases.values())
    for before, after in itertools.pairwise(steps):
        assert before.keys() <= after.keys()
        assert {key for key in before if before[key] != after[key]} <= {
            "geometry.model",
            "fading.model",
        }
        assert before != after


def test_the_manuals_examples_run():
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs/fading.md").read_text(), re.S):
        exec(code, names)
    assert names["received"].shape == (4, 1248)
    assert names["gain"].shape == (2, 4, 1, 1, 64, 2, 14)
    own = names["channels"].Downlink(
        names["downlink"].geometry, names["downlink"].terminals, fading=names["two_rays"]
    )
    gain, _ = own.impulse_response(names["channels"].FrameClock(6e6, 2))
    np.testing.assert_allclose(gain[:, :, 1] / gain[:, :, 0], 0.75j, rtol=1e-5)
