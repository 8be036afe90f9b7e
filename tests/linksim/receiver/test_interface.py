"""What every implementation of the receiver interface must do."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from links import LINE_OF_SIGHT

from linksim.link import path
from linksim.probe import probe

OWN = runpy.run_path(str(Path(__file__).parents[3] / "examples/plugin.py"))["RECEIVERS"]
BASE = {"schemes": ["stab+sds"], "users.served": 3, "link.esn0_db": 25}
OFDM, PILOTS = {"waveform.type": "cp-ofdm"}, {"receiver.sync": "pilots"}
MODEL, THP, PHASES = {"receiver.model": "ls"}, ["thp+sus"], ["stab-assigned+sus"]
CASES = [
    ("IdealReceiver", {}),
    ("IdealOfdmReceiver", OFDM),
    ("SingleCarrierReceiver", PILOTS),
    ("OfdmReceiver", OFDM | PILOTS),
    ("ModuloReceiver", {"schemes": THP}),
    ("RotatingReceiver", {"schemes": PHASES}),
    ("OwnReceiver", MODEL),
    ("OwnReceiver", MODEL | {"waveform.type": "dft-s-ofdm"}),
    ("OwnOfdmReceiver", MODEL | OFDM | PILOTS),
    ("ModuloReceiver", MODEL | {"schemes": THP}),
    ("RotatingReceiver", MODEL | {"schemes": PHASES}),
]


@pytest.fixture(scope="module", params=CASES, ids=lambda case: case[0])
def seen(request):
    name, changes = request.param
    found = probe(LINE_OF_SIGHT.replace(BASE | changes), receivers=OWN)
    assert type(found.frame.receiver).__name__ == name
    return found


def test_the_data_come_back_at_unit_gain_with_the_stated_variance(seen):
    found = path.send(seen.frame, seen.data)
    assert found.symbols.shape == (1, *seen.data.shape)
    error = np.mean(np.abs(found.measurable - seen.data) ** 2, axis=2)
    assert error.max() < 10**-1.5
    # A variance from 26 pilots has a relative deviation of 0.2.
    assert np.allclose(np.log(found.noise_variance.mean(axis=2) / error), 0, atol=0.8)


def test_the_shortcuts_give_the_symbols_of_the_plain_path(seen):
    plain, fast = path.send(seen.frame, seen.data), seen.fast.send(seen.frame)
    np.testing.assert_allclose(fast.symbols, plain.symbols, atol=2e-3)


def test_only_a_genie_aided_receiver_needs_the_data(seen):
    frame = seen.frame
    branches = path.send(frame, frame.data, path.STAGES[:-1])
    genie = path.genie(frame, branches[-1])
    assert (genie.noiseless is not None) == frame.receiver.is_genie_aided
    if not frame.receiver.is_genie_aided:
        told = frame.receiver.recover(branches.copy(), genie)
        misled = frame.receiver.recover(branches, replace(genie, data=-genie.data))
        np.testing.assert_array_equal(told.symbols, misled.symbols)
