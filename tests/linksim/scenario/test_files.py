import pytest
from hypothesis import given
from hypothesis import strategies as st

from linksim import InputError, load_scenario

TEXT = 'schemes = ["zf"]\nseed = 3\n[link]\ntx_power_dbm = 40.5\n[sweep]\n"array.nx" = [4, 8]\n'


@pytest.mark.parametrize("value", ["[" * 3000, "9" * 5000], ids=["brackets", "digits"])
def test_a_value_past_the_parsers_limits_gets_a_message(tmp_path, value):
    (tmp_path / "study.toml").write_text(f"seed = {value}")
    with pytest.raises(InputError, match="not valid TOML"):
        load_scenario(tmp_path / "study.toml")
    with pytest.raises(InputError, match="seed"):
        load_scenario("paper", [f"seed={value}"])


@given(st.integers(0, len(TEXT)), st.integers(0, 9), st.binary(max_size=4))
@pytest.mark.filterwarnings("ignore::linksim.InputWarning")
def test_any_edit_gives_a_scenario_or_names_the_file(tmp_path_factory, start, length, new):
    path = tmp_path_factory.getbasetemp() / "edited.toml"
    path.write_bytes(TEXT[:start].encode() + new + TEXT[start + length :].encode())
    try:
        load_scenario(path)
    except InputError as error:
        assert "edited.toml" in str(error)
