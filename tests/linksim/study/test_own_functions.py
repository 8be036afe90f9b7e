"""A study never mixes or returns the drops of another function, and says if one is unrepeatable."""

import itertools
import re
from functools import partial, wraps
from pathlib import Path

import numpy as np
import pytest
from xarray.testing import assert_equal

import linksim
from channels import Streams, Taps
from linksim.probe import probe

pytestmark = pytest.mark.filterwarnings("error::linksim.InputWarning")
run = partial(linksim.run, plots=False)

SMALL = linksim.Scenario(
    schemes=["mine"],
    array={"nx": 4, "ny": 4},
    users={"served": 3, "candidates": 8},
    waveform={"modulation": "gaussian"},
    run={"drops": 4, "frames_per_drop": 1},
)
NAMING = {
    "precoders": {"schemes": ["mine"]},
    "schedulers": {"schemes": ["stab+mine"]},
    "fading_models": {"schemes": ["stab"], "fading.model": "mine"},
    "combiners": {"schemes": ["stab"], "receiver.combiner": "mine"},
    "amplifiers": {"schemes": ["stab"], "hardware.amplifier": "mine"},
}


def functions(knob):
    """One of each kind. Their source is fixed, and what they do turns on `knob()`."""

    def design(channel, noise_variance):
        rows = channel.reshape(len(channel), -1)
        gram = rows @ rows.conj().T + knob() * np.eye(len(rows))
        return (rows.conj().T @ np.linalg.inv(gram)).reshape(*channel.shape[1:], -1)

    def schedule(candidates, request):
        return [(np.arange(request.served) + int(knob())) % len(candidates)]

    def fade(scattering, clock, streams):
        gain = np.ones((len(scattering), 1, 1)) * np.exp(0.1j * knob() * np.arange(clock.snapshots))
        return Taps(gain, np.zeros((len(gain), 1)))

    def combine(gains, covariance):
        return gains * knob() ** np.linspace(0, 1, gains.shape[1])

    def amplify(power):
        return np.exp(1j * knob() * power / (1 + power)) / np.sqrt(1 + power)

    found = design, schedule, fade, combine, amplify
    return {kind: {"mine": function} for kind, function in zip(NAMING, found, strict=True)}


def own(kind, value):
    return {kind: functions(lambda: value)[kind]}


def interrupt(scenario, folder, **options):
    def progress(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(scenario, folder, progress=progress, threads=1, **options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("kind", ["precoders", "amplifiers"])  # the next test has every kind
def test_a_changed_closure_is_refused_by_name_and_overwrite_starts_afresh(kind, tmp_path):
    scenario = SMALL.replace(NAMING[kind])

    def refused():
        before = contents(tmp_path)
        with pytest.raises(linksim.InputError, match=rf'the {kind[:5]}.* "mine" .* has changed'):
            run(scenario, tmp_path, **own(kind, 3))
        assert contents(tmp_path) == before

    interrupt(scenario, tmp_path, **own(kind, 1))
    refused()
    fresh = run(scenario, **own(kind, 2))
    assert_equal(run(scenario, tmp_path, overwrite=True, **own(kind, 2)), fresh)
    refused()
    assert_equal(run(scenario, tmp_path, **own(kind, 2)), fresh)
    run(scenario.replace({"run.drops": 6}), tmp_path, **own(kind, 2))


@pytest.mark.parametrize("kind", NAMING)
def test_a_change_in_any_of_five_functions_is_refused(kind, tmp_path):
    scenario = SMALL.replace({k: v for keys in NAMING.values() for k, v in keys.items()})
    scenario = scenario.replace({"schemes": ["mine+mine"]})

    def tables(changed):
        found = functions(lambda: 1) | changed
        design = linksim.Precoder(found["precoders"]["mine"], space_time=True)
        return found | {"precoders": {"mine": design}}

    run(scenario, tmp_path, **tables({}))
    with pytest.raises(linksim.InputError, match=rf'the {kind[:5]}[a-z ]* "mine"') as refusal:
        run(scenario, tmp_path, **tables(own(kind, 3)))
    assert str(refusal.value).count('"mine"') == 5


@pytest.mark.filterwarnings("ignore:The predicted SINR")
def test_a_change_is_seen_through_auto_settings(tmp_path):
    scenario = SMALL.replace({"users.served": "auto", "tuning.drops": 2, "link.esn0_db": 60})
    first = run(scenario, tmp_path, **own("precoders", 1e-6))
    assert first["users_served"] > 1
    assert_equal(run(scenario, tmp_path, **own("precoders", 1e-6)), first)
    with pytest.raises(linksim.InputError, match=r"precoder .* has changed"):
        run(scenario, tmp_path, **own("precoders", 1e3))


def test_other_rounding_is_no_change_even_where_the_channel_is_singular(tmp_path):
    def design(channel, noise_variance):
        rows = channel[:, 0] * (1 + rounding * np.sin(np.arange(channel.size)).reshape(8, -1))
        return (rows.conj().T @ np.linalg.inv(rows @ rows.conj().T))[None]

    scenario, rounding = SMALL.replace({"users.served": 8, "link.esn0_db": 30}), 0
    first = run(scenario, tmp_path, precoders={"mine": design})
    rounding = 1e-15
    assert_equal(run(scenario, tmp_path, precoders={"mine": design}), first)


@pytest.mark.parametrize("kind", NAMING)
def test_a_function_with_state_gets_one_warning_and_still_runs(kind, tmp_path):
    turns = itertools.cycle([1, 2, 3])
    table = {kind: functions(lambda: next(turns))[kind]}
    for drops, folder in [(4, tmp_path), (6, tmp_path)] if kind == "precoders" else [(4, None)]:
        with pytest.warns(linksim.InputWarning, match=rf"the {kind[:5]}.* two answers") as caught:
            run(SMALL.replace(NAMING[kind] | {"run.drops": drops}), folder, **table)
        assert len(caught) == 1


def test_state_that_moves_slowly_is_caught_too():
    calls = itertools.count()
    with pytest.warns(linksim.InputWarning, match="two answers"):
        run(SMALL, threads=1, precoders=functions(lambda: 1 + 9 * (next(calls) > 1))["precoders"])


def test_the_global_generator_is_caught_and_left_where_the_run_left_it():
    drawn = []

    def knob():
        drawn.append(np.random.random())  # noqa: NPY002
        return drawn[-1]

    with pytest.warns(linksim.InputWarning, match="`drop` and `generator`"):
        run(SMALL, threads=1, precoders=functions(knob)["precoders"])
    assert np.random.random() == drawn[5]  # noqa: NPY002 (after four drops and the example)


def test_drops_and_generators_are_the_same_anywhere_and_distinct(tmp_path):
    seen = {}

    def schedule(candidates, request):
        seen[request.drop, None] = request.generator.random()
        return [[request.drop % 4], 4 + request.generator.permutation(4)[:2]]

    def design(channel, noise_variance, drop, *, group, generator):
        number = generator.random()
        assert seen.setdefault((drop, group), number) == number
        return channel.transpose(1, 2, 0).conj() + number

    scenario = SMALL.replace({"schemes": ["mine+mine"], "run.drops": 12, "csi.angle_error": 0.1})
    tables = {"precoders": {"mine": design}, "schedulers": {"mine": schedule}}
    plain = run(scenario, threads=1, **tables)
    assert list(plain["user_candidate"].values[0, :, 0]) == [0, 1, 2, 3] * 3
    assert len(set(seen.values())) == 12 * 3
    assert Streams(0, 0).generator("precoder", 0).random() not in seen.values()
    interrupt(scenario, tmp_path, **tables)
    assert_equal(run(scenario, tmp_path, threads=3, **tables), plain)
    assert probe(scenario, drop=5, group=1, **tables).precoder.shape == (1, 16, 2)


def test_only_parameters_with_no_value_of_their_own_are_filled():
    def design(channel, noise_variance, generator, drop=0.5, **more):
        given.append((type(generator), drop, more))
        return channel.transpose(1, 2, 0)

    passing = wraps(design)(lambda *arguments, **keywords: design(*arguments, **keywords))
    giving = wraps(design)(lambda channel, noise: design(channel, noise, 1))
    for function, kind in (
        (design, np.random.Generator),
        (passing, np.random.Generator),
        (giving, int),
        (partial(design, generator="own"), str),
    ):
        given = []
        probe(SMALL, precoders={"mine": function})
        assert given[0] == (kind, 0.5, {})


@pytest.mark.parametrize("snr", [{}, {"link.esn0_db": 5}])
def test_the_documented_regularised_precoder_is_rzf(snr):
    page = (Path(__file__).parents[3] / "docs" / "own-functions.md").read_text("utf-8")
    names = {"np": np}
    exec(re.search(r"def regularised.*?(?=```)", page, re.DOTALL)[0], names)
    design = names["regularised"]
    results = run(
        SMALL.replace(snr | {"schemes": ["rzf", "stab-rzf", "a", "b"]}),
        precoders={"a": design, "b": linksim.Precoder(design, space_time=True)},
    )
    sinr = results["user_sinr_analytic"].values
    np.testing.assert_allclose(sinr[2:], sinr[:2], rtol=1e-5)


def test_a_precoder_that_now_leaves_a_user_out_is_named(tmp_path):
    def design(channel, noise_variance):
        return channel.transpose(1, 2, 0).conj() * powers[: len(channel)]

    scenario, powers = SMALL.replace({"schemes": ["mine+mine"]}), np.ones(3)
    tables = {"precoders": {"mine": design}, "schedulers": {"mine": lambda *_: [[0, 1], [2]]}}
    run(scenario, tmp_path, **tables)
    powers[1] = 0
    with pytest.raises(linksim.InputError, match=r"precoder .* has changed"):
        run(scenario, tmp_path, **tables)
    assert probe(scenario, group=1, **tables).frame.group.first == 1


def test_own_functions_join_a_study_and_are_checked_when_they_come_back(tmp_path):
    def draft(channel, noise_variance):
        return channel.transpose(1, 2, 0).conj()

    def with_schemes(*schemes):
        return SMALL.replace({"schemes": list(schemes)})

    run(with_schemes("zf"), tmp_path, precoders={"mine": draft})
    both = with_schemes("zf", "mine")
    fresh = run(both, **own("precoders", 1))
    assert_equal(run(both, tmp_path, **own("precoders", 1)), fresh)  # the draft was never used
    run(with_schemes("zf", "next"), tmp_path, precoders={"mine": draft, "next": draft})
    with pytest.raises(linksim.InputError, match=r"source of precoders\['mine'\].* a new name"):
        run(both, tmp_path, precoders={"mine": draft})
    with pytest.raises(linksim.InputError, match=r'precoder "mine" .* has changed'):
        run(both, tmp_path, **own("precoders", 3))
    seen = []
    back = run(both, tmp_path, progress=lambda *at: seen.append(at), **own("precoders", 1))
    assert seen == [(8, 8)]
    assert_equal(back, fresh)
