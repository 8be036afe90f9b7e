"""Streams that come late and off frequency: their samples, and the prediction of them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from links import assert_measured_as_predicted, db, job_of, normal, records
from satellite_links import LOUD, OFDM, THREE

from channels.clock import FrameClock
from linksim.link.probe import probe_link
from linksim.satellites.timeline import Timeline
from linksim.waveform.single_carrier import raised_cosine

STACKED, STAB = {"satellites.mode": "stacked"}, {"schemes": ["stab+sds"]}
FAR_APART = {"neighbours.spacing": 3, "run.frames_per_drop": 16}


@given(st.integers(0, 2**32), st.integers(1, 3), st.integers(4, 120), st.integers(0, 1500))
def test_the_timeline_is_the_sum_of_shifted_bursts(seed, snapshots, symbols, span):
    rng, clock = np.random.default_rng(seed), FrameClock(1e6, symbols, snapshots, 2, 3)
    advance, delay = (10**6 + rng.integers(-span, span + 1, count) for count in (3, 4))
    weights, period = normal(rng, snapshots, 4, 3), 2 * symbols * snapshots
    starts, asked = 2 * symbols * np.arange(snapshots), set()

    def bursts(frame):
        asked.add(frame)
        return normal(np.random.default_rng(frame + 10**6), snapshots, 3, 2 * symbols + 12), starts

    timeline = Timeline(clock, advance, delay, weights, lambda samples: samples)
    for frame in (0, 1, 2, -7):
        asked.clear()
        heard, expected = timeline.heard(frame, bursts), np.zeros((4, clock.samples), complex)
        assert all(abs(other - frame) <= timeline.reach_frames for other in asked)
        for row, stream in np.ndindex(4, 3):
            late = delay[row] - advance[stream]
            for sent in frame - late // period + np.arange(-4, 5):
                for snapshot, burst in enumerate(bursts(int(sent))[0][:, stream]):
                    at = (sent - frame) * period + starts[snapshot] + late + np.arange(len(burst))
                    inside = (at >= 0) & (at < clock.samples)
                    expected[row, at[inside]] += weights[snapshot, row, stream] * burst[inside]
        np.testing.assert_allclose(heard, expected, atol=1e-4)


@given(st.floats(0.05, 1), st.floats(-4, 4), st.floats(-4, 4))
def test_the_raised_cosines_correlation_is_its_sum_over_symbols(rolloff, late, also_late):
    def pulse(t):
        x = rolloff * t
        return np.sinc(t) * np.pi / 4 * (np.sinc(x + 0.5) + np.sinc(x - 0.5))

    n = np.arange(-300, 301)
    found = raised_cosine.correlation(rolloff, np.array(late), np.array(also_late))
    assert found == pytest.approx(pulse(n - late) @ pulse(n - also_late), abs=1e-6)
    power = raised_cosine.power(rolloff, np.array(late), np.array(0.0))
    assert power == pytest.approx(np.sum(pulse(n - late) ** 2), abs=1e-5)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        STACKED,
        STACKED | OFDM,
        STACKED | {"fading.model": "snapshot", "csi.angle_error": 0.05, "csi.age_ms": 2},
        {"satellites.timing_error_ns": 30, "satellites.phase_error_deg": 20},
        STAB,
        STAB | {"receiver.combiner": "mmse"},
        STACKED | {"satellites.azimuth_deg": [0.5, 1]},
        STAB | OFDM | {"stab.snapshot_us": 500, "run.frames_per_drop": 1},
        LOUD,
        LOUD | STAB | OFDM,
        LOUD | {"schemes": ["thp+sus"], "users.served": 4, "neighbours.rings": 1} | FAR_APART,
    ],
    ids=str,
)
def test_the_prediction_meets_the_measurement(keys):
    found = records({"run.frames_per_drop": 8} | keys, 4, THREE)
    assert assert_measured_as_predicted(found, pulse_db=0.1) < 0.3
    errors_db = db(found["sinr"] / found["sinr_analytic"])[found["sinr_analytic"] > 1]
    assert np.abs(errors_db).max() < 0.3 + db(1 + 4 * np.sqrt(3 / found["symbols"].max()))


def test_the_ideal_prediction_is_the_synchronous_one():
    found = records(STACKED, 2, THREE)
    assert db(found["sinr_ideal"] / found["sinr_analytic"]).min() > 10


def test_ofdm_under_a_timing_error_has_no_prediction_and_says_why():
    keys = OFDM | {"satellites.timing_error_ns": 30}
    found = records(keys, 2, THREE)
    assert np.isnan(found["sinr_analytic"]).all()
    assert "timing_error_ns" in job_of(keys, THREE).configurations[0].facts["analytic_prediction"]
    # The prefix holds the error, and the receiver follows the ripple that is left over the band.
    assert db(found["sinr"] / records(OFDM, 2, THREE)["sinr"]).mean() > -1


@pytest.mark.parametrize("keys", [STAB, STACKED | OFDM, LOUD])
def test_both_engines_give_the_same_samples(keys):
    jobs = (job_of(keys | {"run.engine": engine}, THREE) for engine in ("beam", "element"))
    beam, element = (probe_link(job.link, job.snrs[0]).noiseless_samples for job in jobs)
    np.testing.assert_allclose(beam, element, atol=1e-4 * np.abs(beam).max())


def test_a_frame_hears_the_data_of_the_frames_after_it():
    jobs = (job_of(STACKED | {"run.frames_per_drop": frames}, THREE) for frames in (1, 50, 60))
    filler, data, same = (probe_link(job.link, job.snrs[0]) for job in jobs)
    assert np.array_equal(filler.data, data.data)
    assert np.array_equal(data.noiseless_samples, same.noiseless_samples)
    assert not np.allclose(filler.noiseless_samples, data.noiseless_samples, atol=0.1)


@pytest.mark.parametrize("keys", [{}, {"coding.mcs": "auto", "receiver.sync": "pilots"}])
def test_errors_are_counted_against_each_frames_own_bits(keys):
    found = records(keys | {"run.frames_per_drop": 12, "link.tx_power_dbm": 45}, 1, THREE)
    assert found["bits"].min() > 5000
    assert found["bit_errors"].sum() < 0.02 * found["bits"].sum()


@pytest.mark.parametrize("keys", [STACKED, LOUD])
def test_every_terminal_is_served_over_time(keys):
    keys = keys | {"schemes": ["zf+pf"], "users.candidates": 8, "users.served": 2}
    keys |= {"run.frames_per_drop": 160, "selection.interval_frames": 20}
    assert (records(keys, 1, THREE)["rate"] > 0).all()
