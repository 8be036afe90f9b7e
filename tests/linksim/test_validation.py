"""linksim validate passes, and fails when the physics is broken."""

import math

import numpy as np
import pytest

from channels.doppler import Doppler
from linksim import validation
from linksim.cli import main
from linksim.link.frame import Frame
from linksim.plan import build
from linksim.receiver.combiners import COMBINERS
from linksim.receiver.kernels import add_noise


def validate(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["validate"])
    return stop.value.code, capsys.readouterr().out


def test_every_check_passes(capsys):
    status, text = validate(capsys)
    assert status == 0, text
    assert "22 of 22 checks passed" in text


def no_derotation(patch):
    patch.setattr(Frame, "doppler_cycles_per_symbol", np.zeros(256))


def no_doppler_in_the_samples(patch):
    apply = Doppler.apply
    patch.setattr(Doppler, "apply", lambda self, *more: apply(self + -self, *more))


def noise_too_strong(patch):
    def add_more(signal, noise, *rest):
        return add_noise(signal, noise * np.float32(10 ** (0.2 / 20)), *rest)

    patch.setattr("linksim.link.routes.add_noise", add_more)


def weights_blind_to_interference(patch):
    patch.setitem(COMBINERS, "mmse", lambda gains, covariance: gains)


def budget_too_generous(patch):
    level = build.Level
    patch.setattr(build, "Level", lambda snr_db, **more: level(snr_db + 0.2, **more))


@pytest.mark.parametrize(
    ("fault", "checks"),
    [
        (no_derotation, validation.matrix_formula),
        (no_doppler_in_the_samples, validation.two_users),
        (noise_too_strong, validation.gram_formula),
        (noise_too_strong, validation.bit_errors),
        (weights_blind_to_interference, validation.mmse_combiner),
        (budget_too_generous, validation.link_budget),
    ],
)
def test_broken_physics_fails(fault, checks, monkeypatch):
    fault(monkeypatch)
    assert not all(check.passed for check in checks())


def test_a_failure_exits_with_1(monkeypatch, capsys):
    noise_too_strong(monkeypatch)
    monkeypatch.setattr(validation, "CHECKS", (validation.link_budget, validation.collapse))
    status, text = validate(capsys)
    assert status == 1
    assert "FAIL  SNR against the link budget" in text
    assert "1 of 2 checks passed" in text


def test_nan_is_a_failure():
    assert not validation.Check("any", math.nan, 1.0, "dB").passed
