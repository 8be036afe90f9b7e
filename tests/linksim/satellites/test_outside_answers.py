"""Several satellites against closed forms and against a separate calculation."""

from dataclasses import replace

import numpy as np
import pytest
from links import LINE_OF_SIGHT, db, job_of, records
from satellite_links import ALONE, LOUD, OFDM, THREE

from channels.satellites.dish import Dish
from linksim.link.drop import draw_groups
from linksim.satellites.alignment import AlignmentErrors

# Azimuth, dBm and users: the sum rates alone, coherent, stacked in step, and stacked. They come
# from a separate matrix calculation of 100 drops, which takes late interference as noise.
SUM_RATES = {
    (90, 44, 4): (39.826, 47.183, 47.829, 25.520),
    (90, 44, 8): (62.459, 78.404, 79.229, 34.064),
    (90, 56, 8): (94.615, 110.497, 111.093, 34.264),
    (180, 44, 4): (39.820, 47.366, 47.337, 35.699),
    (180, 44, 8): (62.372, 78.536, 78.741, 49.227),
    (180, 56, 8): (94.605, 110.839, 110.639, 51.070),
}


def sum_rates(power_dbm, served, satellites):
    keys = {"schemes": ["zf+sus"], "geometry.model": "spherical", "geometry.elevation_deg": 60}
    keys |= {"link.tx_power_dbm": power_dbm, "users.served": served, "satellites": satellites}
    found = records(keys, 40, LINE_OF_SIGHT)
    return [np.nansum(found[name], axis=2).mean() for name in ("rate", "rate_ideal")]


@pytest.mark.parametrize(("row", "expected"), SUM_RATES.items())
def test_sum_rates_meet_a_separate_calculation(row, expected):
    """Four standard errors of 40 drops are under 1.7 %, and under 3 % when stacked."""
    azimuth_deg, *link = row
    alone, _ = sum_rates(*link, {})
    coherent, _ = sum_rates(*link, {"azimuth_deg": [azimuth_deg], "mode": "coherent"})
    stacked, in_step = sum_rates(*link, {"azimuth_deg": [azimuth_deg], "mode": "stacked"})
    assert (alone, coherent, in_step) == pytest.approx(expected[:3], rel=0.02)
    assert stacked == pytest.approx(expected[3], rel=0.05)


@pytest.mark.parametrize("mode", ["coherent", "stacked"])
@pytest.mark.parametrize("keys", [{}, {"schemes": ["stab+sds"], "run.engine": "element"}, OFDM])
def test_two_satellites_in_one_place_give_6_db(mode, keys):
    keys = keys | {"run.split_powers": True, "run.frames_per_drop": 2}
    one = records(keys, 2, ALONE)
    two = records(keys | {"satellites.azimuth_deg": 0, "satellites.mode": mode}, 2, ALONE)
    assert np.array_equal(one["candidate"], two["candidate"])
    for name in ("signal_power", "sinr_analytic", "sinr_ideal"):
        np.testing.assert_allclose(db(two[name] / one[name]), db(4), atol=0.002)
    # The noise is the same, so it is as if one satellite had four times the power.
    louder = records(keys | {"link.tx_power_dbm": 50 + db(4)}, 2, ALONE)
    np.testing.assert_allclose(db(two["sinr"]), db(louder["sinr"]), atol=0.02)


def test_interference_meets_its_closed_form():
    """From one element, INR = SNR × dish gain × (range ratio)² × the matched filter's share."""
    keys = {"array.nx": 1, "array.ny": 1, "users.served": 1, "geometry.cell_half_width_km": 0}
    keys |= {"satellites.azimuth_deg": 0, "satellites.elevation_deg": 80, "geometry.track_deg": 90}
    keys |= {"users.max_speed_mps": 0, "run.split_powers": True, "waveform.rolloff": 0.05}
    keys |= {"waveform.span_symbols": 128, "run.frames_per_drop": 20}
    found = records(keys, 2, ALONE)

    def range_km(elevation_deg, earth_km=6371.0):
        rise_km = earth_km * np.sin(np.radians(elevation_deg))
        return np.sqrt(rise_km**2 + 600 * (600 + 2 * earth_km)) - rise_km

    expected_db = 32 - 25 * np.log10(20) - 36.8 + 2 * db(range_km(60) / range_km(80))
    measured_db = db(found["neighbour_power"].mean() / found["signal_power"].mean())
    # The share is 1 − β/4 ± β/4, by the timing; QPSK's power varies only through the filter.
    assert -0.11 - 0.05 < measured_db - expected_db < 0.05


def test_interference_through_beams_meets_their_gain():
    """OFDM's flat spectrum loses just the part of the band that the Doppler moves outside."""
    keys = LOUD | OFDM | {"run.split_powers": True, "run.frames_per_drop": 10}
    job = job_of(keys, THREE)
    (group,) = draw_groups(job.link, job.snrs, 0)
    expected = 0
    for (cell,), channel in group.further:
        gain = np.abs(channel.true.channel()[:, 0] @ cell.design.weights[0]) ** 2
        offset_hz = np.abs(channel.doppler.frequency_hz - group.channel.doppler.frequency_hz)
        expected += gain.sum(axis=1) * (1 - offset_hz / job.link.waveform.band.width_hz)
    found = records(keys, 1, THREE)[0, 0]
    ratio = found["neighbour_power"] * group.noise_variance / expected
    assert np.abs(ratio - 1).max() < 4 / np.sqrt(found["symbols"][0])


def test_the_dish_follows_its_recommendations():
    dish = Dish(diameter_wavelengths=40, peak_gain_dbi=39.7)
    half_power_deg = 69.3 / 40 / 2
    gains = dish.gain_dbi(np.array([0, half_power_deg, 10, 47.9, 48, 180]))
    assert gains == pytest.approx([39.7, 36.7, 7, -10, -10, -10], abs=0.02)
    assert (np.diff(dish.gain_dbi(np.linspace(0, 47, 1000))) <= 0).all()


def test_a_phase_error_leaves_the_mean_of_its_cosine():
    keys = {"satellites.azimuth_deg": 0, "satellites.mode": "coherent", "link.tx_power_dbm": 30}
    keys |= {"run.split_powers": True, "stab.snapshot_us": 8}
    spoilt = records(keys | {"satellites.phase_error_deg": 60}, 50, ALONE)["signal_power"]
    share = (spoilt / records(keys, 50, ALONE)["signal_power"]).ravel()
    expected = (1 + np.exp(-(np.radians(60) ** 2) / 2)) / 2
    assert abs(share.mean() - expected) < 4 * share.std() / np.sqrt(share.size) < 0.06


@pytest.mark.parametrize("broken", ["advance_samples", "doppler", "phase"])
def test_without_any_one_shift_the_gain_is_lost(broken, monkeypatch):
    whole, shifts = records({}, 5, THREE), AlignmentErrors.shifts

    def without(*arguments):
        found = shifts(*arguments)
        return found._replace(**{broken: getattr(found.none(len(found.early)), broken)})

    monkeypatch.setattr(AlignmentErrors, "shifts", without)
    assert db(records({}, 5, THREE)["sinr"]).mean() < db(whole["sinr"]).mean() - 3


def test_each_satellite_fades_on_its_own_towards_the_same_terminals():
    job = job_of({"satellites.azimuth_deg": [0], "fading.model": "snapshot"}, THREE)
    clock = job.link.waveform.clock()
    first = job.link.cells[0].draw(0, clock)
    (second,) = first.further
    np.testing.assert_allclose(second.true.channel(), first.true.channel())
    gains = [one.during(clock).flat_fading for one in (first, second)]
    assert not np.isclose(*gains).any()
    assert replace(second.rng, satellite=0) == first.rng
