"""Ranges, and values with units."""

import re
import tomllib
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from channels.errors import InputError
from linksim.scenario import Scenario, load_scenario, to_toml
from linksim.scenario.model import setting_keys
from linksim.scenario.units import unit_of

POWER = "link.tx_power_dbm"


def changed(override):
    return load_scenario("paper", [override])


def test_a_range_is_the_same_in_toml_set_and_python(tmp_path):
    file = tmp_path / "range.toml"
    file.write_text(f'[sweep]\n"{POWER}" = {{ from = 28, to = 60, step = 4 }}\n')
    span = {"from": 28, "to": 60, "step": 4}
    for scenario in (
        load_scenario(file),
        changed(f"sweep.{POWER}={{from=28,to=60,step=4}}"),
        Scenario(sweep={POWER: span}),
        Scenario().replace({f"sweep.{POWER}": span}),
    ):
        assert scenario.sweep == {POWER: list(range(28, 61, 4))}
        assert Scenario(**tomllib.loads(to_toml(scenario))).sweep == scenario.sweep


@given(st.integers(-9000, 9000), st.integers(-999, 999).filter(bool), st.integers(0, 9))
def test_a_range_gives_the_decimals_that_one_would_type(first, step, count):
    typed = [float(Decimal(first + i * step) / 1000) for i in range(count + 1)]
    span = {"from": typed[0], "to": typed[-1], "step": step / 1000}
    assert Scenario(sweep={POWER: span}).sweep[POWER] == typed


@pytest.mark.parametrize(
    ("override", "values"),
    [
        ("users.served={from=8,to=32,step=8}", [8, 16, 24, 32]),
        (f"{POWER}={{from=44,to=28,step=8}}", [44, 36, 28]),
        (f"{POWER}={{from=1W,to=100W,step=10dB}}", [30, 40, 50]),
        (f"{POWER}={{from=0dBW,to=2dBW,step=1dBW}}", [30, 31, 32]),
        (f"{POWER}=[1W,10 W]", [30, 40]),
        ("stab.snapshot_us={from=50us,to=0.1ms,step=0.025ms}", [50, 75, 100]),
        (f"csi.angle_error={{from=0,to=1,step={1 / 3}}}", [0, 1 / 3, 2 / 3, 1]),
    ],
)
def test_other_ranges(override, values):
    assert list(changed(f"sweep.{override}").sweep.values()) == [values]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("28:4:60", "{ from = 28, to = 60, step = 4 }"),
        ("[20:50:5]", "{ from = 20, to = 50, step = 5 }"),
        ("10:10:30", "{ from = 10, to = 30, step = 10 }"),  # TOML reads this as a time of day
        ("{from=28,to=60,step=5}", "to = 58 or to = 63"),
        ("{from=28,to=60}", "from, to and step"),
        ("{from=28,to=60,step=0}", "never gets there"),
        ("{from=28,to=60,step=-4}", "never gets there"),
        ("{from=0,to=1,step=1e-300}", "over 10000 values"),
        ("{from=nan,to=1,step=1}", "must be a number"),
        ("{from=1W,to=5W,step=1W}", "steps in dB"),
        ("{pass=21}", "only geometry.time_offset_s"),
    ],
)
def test_a_bad_range_names_its_key_and_the_fix(value, message):
    with pytest.raises(InputError, match=f"{POWER}.*{re.escape(message)}"):
        changed(f"sweep.{POWER}={value}")


def test_a_range_outside_the_sweep_is_sent_there():
    with pytest.raises(InputError, match=f"set sweep.{POWER}"):
        changed(f"{POWER}={{from=28,to=60,step=4}}")


@pytest.mark.parametrize(("value", "fix"), [("28:4:60", "step = 4 }"), ("25W", '"25W"')])
def test_what_toml_cannot_read_gets_its_own_fix(value, fix, tmp_path):
    (file := tmp_path / "bad.toml").write_text(f'[sweep]\n"{POWER}" = {value}  # mine\n')
    with pytest.raises(InputError, match=re.escape(fix)):
        load_scenario(file)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        (POWER, "25W", pytest.approx(43.9794, abs=1e-4)),
        (POWER, "100 mW", 20),
        (POWER, "14 dBW", 44),
        (POWER, "44dbm", 44),
        ("link.noise_density_dbm_hz", "-204 dBW/Hz", -174),
        ("link.g_over_t_db_k", "15.9 dB/K", 15.9),
        ("link.carrier_ghz", "20 GHz", 20),
        ("link.carrier_ghz", "2185 MHz", 2.185),
        ("link.symbol_rate_mhz", "6mhz", 6),
        ("link.symbol_rate_mhz", "500 kbaud", 0.5),
        ("stab.snapshot_us", "52us", 52),
        ("stab.snapshot_us", "0.052 ms", 52),
        ("stab.snapshot_us", "52 μs", 52),
        ("csi.ephemeris_rate_error_hz_s", "2 kHz/s", 2000),
        ("users.max_speed_mps", "900 km/h", 250),
        ("link.dish_diameter_m", "60 cm", 0.6),
        ("geometry.elevation_deg", "45°", 45),
    ],
)
def test_a_unit_is_converted(key, text, value):
    assert changed(f"{key}={text}").get(key) == value
    assert Scenario(cases={"one": {key: text}}).cases == {"one": {key: value}}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        (f"{POWER}=25MW", "in dBm.*25 mW, type 13.9794"),
        (f"{POWER}=25mw", "in dBm.*25 mW, type 13.9794"),
        (f"{POWER}=44dB", "in dBm.*type 44"),
        (f"{POWER}=0W", "no finite value"),
        (f"{POWER}=1,5W", "in dBm, with a point"),
        ("link.extra_loss_db=3dBm", "in dB, .*type 3"),
        ("link.symbol_rate_mhz=6mHz", "in MHz.*type 6"),
        ("csi.age_ms=5m/s", "in ms"),
        ("users.max_speed_mps=30ms", "in m/s"),
        ("geometry.altitude_km=600km/s", "in km"),
        ("run.precision=10%", "type 0.1"),
        ("csi.angle_error=0.1deg", "takes no unit"),
    ],
)
def test_a_doubtful_unit_is_refused_with_the_value_to_type(override, message):
    with pytest.raises(InputError, match=f"{override.partition('=')[0]}.*{message}"):
        changed(override)


def test_every_default_is_itself_with_its_unit():
    defaults = {key: Scenario().get(key) for key in setting_keys() if unit_of(key)}
    numbers = {key: value for key, value in defaults.items() if isinstance(value, int | float)}
    spelt = Scenario(**{key: f"{value} {unit_of(key)}" for key, value in numbers.items()})
    assert len(numbers) > 30 and spelt.given() == numbers


@given(
    st.sampled_from([POWER, f"sweep.{POWER}", "sweep.geometry.time_offset_s", "stab.snapshot_us"]),
    st.lists(
        st.sampled_from([*"{}[]=,:.-e19 ", "from=", "to=", "step=", "pass=", "W", "ms", "dB"])
    ),
)
def test_any_text_gives_a_scenario_or_a_message(key, parts):
    try:
        changed(f"{key}={''.join(parts)}")
    except InputError as error:
        assert key.rpartition(".")[2] in str(error)
