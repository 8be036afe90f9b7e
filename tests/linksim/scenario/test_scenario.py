import re
import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linksim import InputError, InputWarning, Scenario, load_scenario
from linksim.plan import make_plan
from linksim.scenario import preset_names, to_toml
from linksim.scenario.model import setting_keys
from linksim.scenario.template import commented_toml


def test_an_empty_file_is_the_papers_scenario(tmp_path):
    (tmp_path / "empty.toml").touch()
    scenario = load_scenario(tmp_path / "empty.toml")
    assert scenario.model_dump() == load_scenario("paper").model_dump() == Scenario().model_dump()
    assert scenario.symbols_per_snapshot == 312


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("preset", preset_names())
def test_a_preset_is_valid_and_survives_being_written(preset):
    scenario = load_scenario(preset)
    assert make_plan(scenario).drafts
    for text in (to_toml(scenario), commented_toml(scenario)):
        again = Scenario(**tomllib.loads(text))
        assert again.model_dump() == scenario.model_dump() and again.axes == scenario.axes


def test_every_commented_key_can_be_switched_on():
    text = re.sub(r"^# (?=\S+ = )", "", commented_toml(Scenario()), flags=re.MULTILINE)
    assert set(Scenario(**tomllib.loads(text)).given()) == set(setting_keys())


def test_a_grid_takes_numpy_values_cases_and_any_letter_case():
    scenario = Scenario(
        Schemes="ZF, stab",
        sweep={"link": {"TX_power_dbm": np.arange(2)}, "waveform.modulation": ["QPSK", "8psk"]},
        cases={"Small": {"array.nx": 8}, "large": {"array": {"nx": 32}}},
    )
    points = dict(scenario.points())
    assert scenario.schemes == ["zf", "stab"] and len(points) == 8
    point = points[0, 1, 0]
    assert (point.array.nx, point.link.tx_power_dbm, point.waveform.modulation) == (8, 1, "qpsk")


def test_overrides():
    changes = ["link.tx_power_dbm=30", "schemes=[zf,mrt]", "fading.model=none", "run.drops=1e3"]
    scenario = load_scenario("demo", [*changes, 'sweep."users.served"=[4, 8]'])
    assert scenario.sweep == {"users.served": [4, 8]} and scenario.schemes == ["zf", "mrt"]
    assert (scenario.link.tx_power_dbm, scenario.run.drops) == (30, 1000)
    assert load_scenario("demo", ["sweep={}"]).axes == {}


def test_files_are_found_beside_the_scenario(tmp_path):
    (tmp_path / "few.csv").write_text("x_km,y_km,speed_mps,heading_deg\n0,0,10,0\n30,5,90,180\n")
    (tmp_path / "study.toml").write_text('[users]\nfile = "few.csv"', encoding="utf-16")
    scenario = load_scenario(tmp_path / "study.toml")
    for version in (scenario, Scenario(**tomllib.loads(to_toml(scenario)))):
        assert make_plan(version).drafts[0].users == 2


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("link.tx_powr_dbm=3", "Did you mean link.tx_power_dbm?"),
        ("drops=3", "Did you mean run.drops?"),
        ("sweep.users.serve=[3]", "Did you mean users.served?"),
        ("array=3", "array is a table"),
        ("array.nx=2.5", "array.nx = 2.5: it must be a whole number"),
        ("array.nx=true", "array.nx = True"),
        ("link.tx_power_dbm=nan", "must be a finite number"),
        ("sweep.link.tx_power_dbm=[1,inf]", "must be a finite number"),
        ("sweep.link.tx_power_dbm=[]", "one or more values"),
        ("sweep.link.tx_power_dbm=[1,1.0]", "repeats a value"),
        ("selection.alpha=2", "less than or equal to 1 or 'auto'"),
        ("waveform.modulation=qsk", "Did you mean qpsk?"),
        ("schemes=stab+sd", "Did you mean sds?"),
        ("schemes=[zf,ZF]", "twice"),
        ("fading.model=jake", "Did you mean jakes?"),
        ("users.served=300", "more than the 256 candidates"),
        ("schemes=zf array.nx=4 array.ny=4", "16 dimensions"),
        ("schemes=zf array.nx=4 array.ny=4 stab.repetitions=auto", "16 dimensions"),
        ("users.file=nowhere.csv", "nowhere.csv"),
        ("array.nx=4000 array.ny=4000", r"about [\d,.]+ GB"),
        ("stab.snapshot_us=0.5", "holds 3 symbols"),
        ("coding.code=ldpc coding.coded_bits=520", "from 554 to 5120"),
        ("coding.code=ldpc waveform.modulation=gaussian", "needs bits"),
        ("link.ebn0_db=3 waveform.modulation=gaussian", "needs bits"),
        ("run.semi_analytic=true receiver.sync=pilots", "run.semi_analytic needs"),
        ("run.engine=beam hardware.amplifier=rapp", "hardware.amplifier"),
        ("link.tx_power_dbm=[30,40]", "set sweep.link.tx_power_dbm"),
        ("sweep.seed=[1,2] seed=3", "both seed and sweep.seed"),
        (r'users.file="data\terms.csv"', "Write / for each"),
        ("seed", "write KEY=VALUE"),
    ],
)
def test_bad_input_names_the_key_and_the_fix(overrides, message):
    with pytest.raises(InputError, match=message):
        make_plan(load_scenario("paper", overrides.split()))


@pytest.mark.parametrize(
    "overrides",
    [
        "link.tx_power_dbm=30 link.ebn0_db=10",
        "coding.info_bits=256",
        "selection.alpha=0.5 schemes=stab",
        "users.max_speed_mps=3 users.doppler=uniform",
    ],
)
def test_a_key_without_effect_is_named(overrides):
    with pytest.warns(InputWarning, match=overrides.partition("=")[0] + " has no effect"):
        make_plan(load_scenario("paper", overrides.split()))


values = st.one_of(st.integers(), st.floats(), st.booleans(), st.text(max_size=6))


@given(st.sampled_from([*setting_keys(), "sweep", "cases", "link"]), values | st.lists(values))
def test_any_value_is_taken_or_refused_by_name(key, value):
    try:
        taken = Scenario(**{key: value})
    except InputError as refusal:
        assert key in str(refusal)
    else:
        assert key in taken.given()
