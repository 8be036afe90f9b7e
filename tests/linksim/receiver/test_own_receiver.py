"""A user's own receiver, against closed forms and the built-in one."""

import numpy as np
import pytest
from links import LINE_OF_SIGHT
from scipy.special import erfc

import linksim
from linksim.receiver.combiners import equal_weights
from linksim.receiver.single_carrier.estimation import estimate
from linksim.waveform.pilot_layout import PilotLayout

# One user at rest under zero forcing has a real, positive gain: a channel of white noise alone.
WHITE = LINE_OF_SIGHT.replace(
    {"schemes": ["zf"], "users.served": 1, "users.max_speed_mps": 0, "link.esn0_db": 4}
    | {"run.drops": 4, "run.frames_per_drop": 10, "receiver.model": "mine"}
)


def symbols(branches, pilots):
    summed = branches.sum(axis=1)
    gain = np.mean(summed[:, pilots.positions] * pilots.symbols.conj(), axis=1, keepdims=True)
    return summed[:, pilots.data_positions] / np.abs(gain), np.full(len(summed), 0.4)


def llrs(branches, pilots):
    found, variance = symbols(branches, pilots)
    return -(8**0.5) * np.stack([found.real, found.imag], axis=2) / variance[:, None, None]


def run(function, changes=None, **options):
    return linksim.run(WHITE.replace(changes or {}), receivers={"mine": function}, **options)


@pytest.mark.parametrize("function", [symbols, llrs])
def test_qpsk_in_white_noise_meets_the_closed_form(function):
    found = run(function)
    expected = np.mean(erfc(np.sqrt(found["user_sinr_ideal"].values / 2)) / 2)
    tolerance = 4 * np.sqrt(expected / found["bits"].item())
    assert abs(found["ber"].item() - expected) < tolerance < expected / 4


def test_llrs_decode_as_the_symbols_that_they_come_from():
    coded = {"coding.code": "ldpc", "link.esn0_db": 3}
    a, b = run(symbols, coded), run(llrs, coded)
    assert a["bit_errors"].item() == b["bit_errors"].item() == 0 < b["symbol_errors"].item()
    assert run(lambda *given: -llrs(*given), coded)["bler"].item() == 1


def test_a_copy_of_the_built_in_receiver_gives_its_figures():
    def copy(branches, pilots):
        layout, points = PilotLayout(branches.shape[2], 12), pilots.constellations[0]
        found = estimate(branches, pilots.symbols, layout, 15, points, equal_weights)
        return found.symbols, found.noise_variance

    changes = {"receiver.sync": "pilots", "users.max_speed_mps": 30, "link.esn0_db": 10}
    built_in = linksim.run(WHITE.replace(changes | {"receiver.model": None}))
    np.testing.assert_allclose(run(copy, changes)["user_sinr"], built_in["user_sinr"], rtol=1e-4)


def test_link_adaptation_works_on_symbols():
    found = run(symbols, {"coding.mcs": "auto", "run.drops": 1, "link.esn0_db": 6})
    assert found["goodput"].item() > 0


def test_the_function_gets_only_arrays_of_its_own():
    def overwriting(branches, pilots):
        found = symbols(branches, pilots)
        assert branches.base is None and pilots.symbols.base is None
        branches[:] = pilots.symbols[:] = pilots.constellations[0][:] = 0
        return found

    assert run(overwriting)["ber"].item() == run(symbols)["ber"].item()


def test_llrs_leave_blanks_and_a_note_and_a_study_grows(tmp_path):
    run(llrs, {"sweep": {"link.esn0_db": [4]}}, out=tmp_path, plots=False)
    both = {"sweep": {"link.esn0_db": [4, 6]}}
    found = run(llrs, both, out=tmp_path)
    np.testing.assert_array_equal(found["user_bit_errors"], run(llrs, both)["user_bit_errors"])
    for name in ("sum_rate", "sinr_db", "evm", "evm_median", "outage", "user_rate_p5", "user_sinr"):
        assert found[name].isnull().all()
    assert (found["sum_rate_analytic"] > 0).all() and (found["users_served"] == 1).all()
    assert "returns LLRs and no symbols" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("function", "changes", "message"),
    [
        (llrs, {"waveform.modulation": "gaussian"}, "carries no bits"),
        (llrs, {"coding.mcs": "auto"}, "coding.mcs"),
        (llrs, {"schemes": ["thp"]}, "THP modulo"),
        (symbols, {"run.split_powers": True}, "run.split_powers"),
        (symbols, {"run.semi_analytic": True}, "run.semi_analytic"),
        (symbols, {"receiver.model": "other"}, 'no receiver "other"'),
        (lambda *a: llrs(*a)[:, 1:], {}, r"test_own_receiver.py.*\d+.*returned shape"),
        (lambda *a: llrs(*a) * np.nan, {}, "NaN"),
        (lambda *a: symbols(*a)[0], {}, "one complex array"),
        (lambda *a: (symbols(*a)[0], [0.0]), {}, "not a positive"),
    ],
)
def test_what_cannot_work_is_refused_by_name(function, changes, message):
    with pytest.raises(linksim.InputError, match=message):
        run(function, changes)


def test_a_key_of_the_built_in_receiver_is_reported_idle():
    with pytest.warns(linksim.InputWarning, match="equalizer_taps has no effect"):
        run(symbols, {"receiver.equalizer_taps": 3})
