"""Amplifiers and converters, against closed forms and published figures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import erfc, exp1

from linksim.hardware import build_hardware
from linksim.hardware.amplifier import Amplifier
from linksim.hardware.converter import Converter, best_headroom_db
from linksim.hardware.curves import Measured, Rapp, Saleh, bussgang
from linksim.scenario import Scenario

COUNT = 2**19


def gaussian(count=COUNT, power=1.0):
    rails = np.random.default_rng(0).standard_normal(2 * count) * np.sqrt(power / 2)
    return rails.astype(np.float32).view(np.complex64)


def through(part, samples):
    samples = np.array(samples, np.complex64)
    part(samples)
    return samples


def split(sent, received):
    """Linear gain and distortion power, each with five standard errors from 64 batches."""
    x, y = (a.astype(complex).reshape(64, -1) for a in (sent, received))
    gain = np.sum(y * x.conj(), 1) / np.sum(abs(x) ** 2, 1)
    distortion = np.mean(abs(y - gain.mean() * x) ** 2, 1)
    return [pytest.approx(a.mean(), abs=5 * a.std() / 8) for a in (gain, distortion)]


def limiter_closed_form(ratio):
    gain = 1 - np.exp(-ratio) + np.sqrt(np.pi * ratio) / 2 * erfc(np.sqrt(ratio))
    return gain, 1 - np.exp(-ratio) - gain**2


def tube_closed_form(ratio):
    """For the gain 1 / (1 + p / ratio), with p exponential."""
    mean_gain = ratio * np.exp(ratio) * exp1(ratio)
    gain = ratio * (1 - mean_gain)
    return gain, ratio * (mean_gain - gain) - gain**2


LIMITER = Measured((-10, 0), (-10, 0), (0, 0))


@pytest.mark.parametrize("backoff_db", [0, 3, 6])
@pytest.mark.parametrize(
    ("curve", "closed_form"),
    [(LIMITER, limiter_closed_form), (Saleh(pm_alpha=0), tube_closed_form)],
)
def test_distortion_matches_the_bussgang_closed_form(curve, closed_form, backoff_db):
    x = gaussian()
    measured = split(x, through(Amplifier(curve, backoff_db), x))
    expected = closed_form(10 ** (backoff_db / 10))
    assert list(expected) == measured
    assert bussgang(curve, backoff_db) == pytest.approx(expected, rel=1e-3)
    assert closed_form(10 ** ((backoff_db + 0.5) / 10))[0] != measured[0]


@pytest.mark.parametrize("curve", [Rapp(2), Rapp(3), Saleh()])
def test_distortion_matches_the_bussgang_integral(curve):
    x = gaussian()
    assert list(bussgang(curve, 5)) == split(x, through(Amplifier(curve, 5), x))


def test_curves_are_the_published_formulas():
    r = np.linspace(0.01, 3, 200)
    tube = Amplifier(Saleh(), 0, mean_power=1 / 1.1517, linear_gain=2.1587)
    published = 2.1587 * r / (1 + 1.1517 * r**2) * np.exp(4.0033j * r**2 / (1 + 9.1040 * r**2))
    np.testing.assert_allclose(through(tube, r), published, rtol=1e-4)
    solid_state = through(Amplifier(Rapp(3), 0), r)
    np.testing.assert_allclose(solid_state, r / (1 + r**6) ** (1 / 6), rtol=1e-4)


curves = st.one_of(
    st.builds(Rapp, st.floats(0.5, 100)),
    st.builds(Saleh, st.floats(0.5, 2), st.floats(-5, 5), st.floats(1, 20)),
    st.just(Measured((-20, -6, -3, 0, 3), (-15, -2, -0.5, 0, -0.4), (0, 12, 22, 35, 45))),
)


@given(curves, st.floats(-20, 60), st.integers(0, 3000))
def test_amplifier_kernel_is_within_70_db_of_its_twin(curve, backoff_db, count):
    x = (gaussian(count) * np.geomspace(1e-5, 300, count)).astype(np.complex64)
    x[::7] = 0
    amplifier = Amplifier(curve, backoff_db)
    np.testing.assert_allclose(through(amplifier, x), amplifier.exact(x), rtol=10 ** (-70 / 20))


@given(st.integers(1, 16), st.floats(-20, 60), st.integers(1, 3000))
def test_converter_kernel_matches_its_twin(bits, headroom_db, count):
    converter, x = Converter(bits, headroom_db, 1.0), gaussian(count)
    found = through(converter, x)
    # Rounding may carry a sample that lies on a threshold to either side of it.
    for part in (np.real, np.imag):
        sides = [part(converter.exact(x.astype(complex) * (1 + e))) for e in (-3e-7, 3e-7)]
        assert np.isclose(part(found), sides, rtol=1e-6, atol=0).any(axis=0).all()


def test_a_nan_sample_stays_nan():
    for part in Amplifier(Rapp(), 3), Converter(4, 9, 1.0):
        assert np.isnan(through(part, [np.nan, 1])).tolist() == [True, False]


def test_a_block_that_cannot_change_in_place_is_refused():
    with pytest.raises(ValueError, match="C-contiguous"):
        Amplifier(Rapp(), 3)(np.ones((4, 4), np.complex64).T)


# Max, "Quantizing for minimum distortion" (1960): step and error of the best uniform quantiser.
@pytest.mark.parametrize(
    ("bits", "step", "error"), [(2, 0.9957, 0.1188), (3, 0.5860, 0.03744), (4, 0.3352, 0.01154)]
)
def test_converter_reaches_the_published_optimum(bits, step, error):
    assert best_headroom_db(bits) == pytest.approx(20 * np.log10(step * 2 ** (bits - 1)), abs=0.06)
    converter, x = Converter(bits, best_headroom_db(bits), 1.0), gaussian()
    y = through(converter, x)
    assert len(np.unique(y.real)) == 2**bits
    assert [np.sqrt(1 - error), error] == split(x, y)
    assert converter.distortion_ratio == pytest.approx(error / (1 - error), rel=1e-3)


@pytest.mark.parametrize("model", ["rapp", "saleh"])
def test_power_references(model):
    def output_power(reference, input_power):
        keys = {"amplifier": model, "backoff_db": 7, "power_reference": reference}
        drive = build_hardware(Scenario(hardware=keys)).drive
        return 256 * abs(through(drive, np.sqrt(input_power / 256))) ** 2

    assert output_power("linear", np.array([1e-4])) == pytest.approx(1e-4, rel=1e-3)
    assert output_power("saturated", np.geomspace(1, 1e4, 999)).max() == pytest.approx(1, rel=1e-3)
