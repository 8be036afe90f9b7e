"""linksim validate passes, and fails when the physics is broken."""

import math
import re

import numpy as np
import pytest

from channels.doppler import Doppler
from channels.geometry.cells import REUSE_SHIFTS
from channels.kernels.delay import delay
from linksim.cli import main
from linksim.link.frame import Frame
from linksim.plan import build
from linksim.receiver.combiners import COMBINERS
from linksim.receiver.kernels import add_noise
from linksim.validation import link, ofdm, satellite, suite
from linksim.validation.check import Check


def validate(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["validate"])
    return stop.value.code, capsys.readouterr().out


def test_every_check_passes(capsys):
    status, text = validate(capsys)
    assert status == 0, text
    assert "33 of 33 checks passed" in text
    assert len({re.search(r"[+-]\d+\.\d{4} ", row).end() for row in text.splitlines()[1:-1]}) == 1


def no_derotation(patch):
    patch.setattr(Frame, "doppler_cycles_per_symbol", np.zeros(256))


def no_doppler_in_the_samples(patch):
    apply = Doppler.apply
    patch.setattr(Doppler, "apply", lambda self, *more: apply(self + -self, *more))


def noise_too_strong(patch):
    def add_more(signal, noise, *rest):
        return add_noise(signal, noise * np.float32(10 ** (0.2 / 20)), *rest)

    patch.setattr("linksim.link.fast.base.add_noise", add_more)


def weights_blind_to_interference(patch):
    patch.setitem(COMBINERS, "mmse", lambda gains, covariance: gains)


def long_prefix_overlooked(patch):
    """The turn starts again at each snapshot's own first sample."""
    patch.setattr(
        "channels.ofdm_clock.OfdmClock.phase_origins", lambda at: at.snapshot_edges()[:-1]
    )


def echoes_through_a_filter(patch):
    def filtered(taps, samples, clock):
        lags, gains = taps.delay_s.T * clock.sample_rate_hz, taps.gain.swapaxes(0, 1)
        samples[:] = sum(gain * delay(samples, lag) for gain, lag in zip(gains, lags, strict=True))

    patch.setattr("channels.kernels.cyclic.delay_symbols", lambda x, late, clock: delay(x, late))
    patch.setattr("channels.fading.sinusoids.SinusoidTaps._apply_to_symbols", filtered)


def colours_too_far_apart(patch):
    patch.setitem(REUSE_SHIFTS, 3, REUSE_SHIFTS[7])


def budget_too_generous(patch):
    level = build.SnrPoint
    patch.setattr(build, "SnrPoint", lambda snr_db, **more: level(snr_db + 0.2, **more))


@pytest.mark.parametrize(
    ("fault", "checks"),
    [
        (no_derotation, link.matrix_formula),
        (no_doppler_in_the_samples, link.two_users),
        (noise_too_strong, link.gram_formula),
        (noise_too_strong, link.bit_errors),
        (weights_blind_to_interference, link.mmse_combiner),
        (long_prefix_overlooked, ofdm.gram_formula),
        (echoes_through_a_filter, ofdm.echoes),
        (budget_too_generous, link.link_budget),
        (colours_too_far_apart, satellite.calibration),
    ],
)
def test_broken_physics_fails(fault, checks, monkeypatch):
    fault(monkeypatch)
    assert not all(check.passed for check in checks())


def test_a_failure_exits_with_1(monkeypatch, capsys):
    noise_too_strong(monkeypatch)
    monkeypatch.setattr(suite, "CHECKS", (link.link_budget, link.collapse))
    status, text = validate(capsys)
    assert status == 1
    assert "FAIL  SNR against the link budget" in text
    assert "1 of 2 checks passed" in text


def test_nan_is_a_failure():
    assert not Check("any", math.nan, 1.0, "dB").passed
