import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from channels.errors import InputError, InputWarning
from channels.files.terminals import read_terminals
from channels.geometry.earth import Ground

pytestmark = pytest.mark.filterwarnings("error::channels.errors.InputWarning")
AIRCRAFT = [[10e3, -20e3, 10668, 240, 90], [-45e3, 30e3, 11887.2, 250, 200]]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("terminals") / "users.csv"

    def save_and_read(text, ground=None):
        path.write_bytes(text.encode())
        one = read_terminals(path, ground).listed
        return np.c_[one.x_m, one.y_m, one.altitude_m, one.speed_mps, np.degrees(one.heading_rad)]

    return save_and_read


@pytest.mark.parametrize(
    "text",
    [
        "callsign,x_km,y_km,flight_level,speed_mps,heading_deg\n"
        "AAA1,10,-20,350,240,90\nBBB2,-45,30,390,250,200",
        "callsign,x_km,y_km,altitude_ft,ground_speed_kt,track\n"
        "AAA1,10,-20,35000,466.5,90\nBBB2,-45,30,39000,486.0,200",
        "x,y,Altitude,Speed,Course\n[m],[NM],[km],[km/h],[rad]\n"
        "10000,-10.799,10.668,864,1.5708\n-45000,16.199,11.8872,900,3.4907",
        "x y alt speed bearing\n# km km FL mph deg\n10 -20 350 536.9 90\n-45 30 390 559.2 200",
        'x_km,y_km,altitude,speed,heading\n10,-20,FL350,240 m/s,90°\n-45,30,"39,000 ft",486kts,200',
        "X in km;Y in km;Altitude (feet MSL);SOG [kn];COG\n"
        "10;-20;35.000;466,5;90\n-45;30;39.000;486;200",
        "x_km,y_km,alt_m,alt_ft,speed_mps,heading_deg,vertical_rate\n"
        "10,-20,10668,,240,90,\n-45,30,,39000,250,200,",
        "x, y, height, speed and heading in km, by altitude\n"
        "X (km) Y (km) FL Speed (m/s) Track\n10 -20 350 240 90\n-45 30 390 250 200",
    ],
)
def test_the_same_aircraft_in_any_units(read, text):
    np.testing.assert_allclose(read(text), AIRCRAFT, rtol=1e-4)


def test_labels_under_another_name_of_a_column_are_no_values(read):
    assert not read("x_km,y_km,track,gs\n0,0,T1,Svalbard").any()


def test_hemispheres(read):
    ground = Ground(-33, -70)
    expected = read("lat,lon\n-33.5,-70.25", ground)
    assert (read("lat,lon\n33.5° S,70.25W", ground) == expected).all()
    with pytest.raises(InputError, match="minus sign and a direction"):
        read("lat,lon\n-33.5 S,70.25W", ground)


def test_empty_optional_columns_are_absent_and_a_still_terminal_needs_no_heading(read):
    assert not read("x_km,y_km,altitude,speed_mps,heading_deg\n0,0,,,\n0,0,NaN,,").any()
    assert read("x_km,y_km,speed_mps,heading_deg\n0,0,0,\n0,0,5,90")[:, 4].tolist() == [0, 90]


@pytest.mark.parametrize(
    ("text", "row", "message"),
    [
        ("altitude_m\n0,0,5\n0,0,", [5, 0, 0], "'altitude_m' on line 3.*on the ground"),
        ("speed_mps,track\n0,0,5,90\n0,0,,", [0, 5, 90], "'speed_mps' on line 3.*still"),
        ("name,gain_dbi,mmsi\n0,0,a1,3,4", [0, 0, 0], "not used, under 'gain_dbi'. "),
        ("elevation,elevation_deg\n0,0,3,4", [0, 0, 0], "under 'elevation', 'elevation_deg'"),
        ("sog_mps,heading,cog\n0,0,5,511,90", [0, 5, 90], "under 'heading'"),
        ("speed_mps,heading_deg,track\n0,0,5,90,7", [0, 5, 90], "under 'track'"),
        ("Vertical rate (fpm)\n0,0,-640", [0, 0, 0], "vertical rate on line 2.*level"),
        ("altitude_ft,altitude_m\n0,0,328,100", [100, 0, 0], "under 'altitude_ft'"),
    ],
)
def test_what_is_assumed_or_not_used_is_named_once(read, text, row, message):
    with pytest.warns(InputWarning, match=f"^users.file: .*{message}") as caught:
        assert read(f"x_km,y_km,{text}")[0, 2:].tolist() == row
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vx,vy\n0,0,3,4", "'vx' but no speed_mps"),
        ("mach\n0,0,0.8", "'mach' but no speed_mps"),
        ("speed_kt,magnetic_heading\n0,0,3,4", "'magnetic_heading' but no heading_deg"),
        ("speed,heading\n0,0,3,4", "'speed' has no unit"),
        ("altitude\n0,0,FL350\n0,0,390", "line 3.*'altitude' has no unit"),
        ("altitude\nkm,km,yd\n0,0,3", "'altitude' in 'yd'"),
        ("altitude_m\nkm,km,ft\n0,0,3", "'ft' under 'altitude_m'"),
        ("altitude_m\n0,0,3 kt", "'3 kt' is not a number with a known unit"),
        ("altitude_m,unit\n0,0,3,ft", "column of units, 'unit'"),
        ("speed_mps,heading_deg\n0,0,3,4\n0,0,3,", "line 3: heading_deg is empty"),
        ("speed_mps,heading_deg\n0,0,3,4\n0,0,,4", "line 3: speed_mps is empty"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(read, text, message):
    with pytest.raises(InputError, match=f"^users.file: .*{message}"):
        read(f"x_km,y_km,{text}")


@given(
    st.integers(0, 100_000),
    st.sampled_from([("m", 1), ("ft", 0.3048), ("Feet", 0.3048), ("km", 1000), ("FL", 30.48)]),
    st.sampled_from(["alt_{u}\n0,0,{v}", "Height [{u}]\n0,0,{v}", "z\n,,{u}\n0,0,{v}"])
    | st.just("altitude\n0,0,{v} {u}"),
)
def test_a_unit_means_the_same_wherever_it_stands(read, height_m, unit, layout):
    text = layout.format(u=unit[0], v=f"{height_m / unit[1]:.9f}")
    assert read(f"x_km,y_km,{text}")[0, 2] == pytest.approx(height_m)


@given(st.lists(st.sampled_from([*',,,\n\n-."#', "12", "3", "ft", "FL", "kt", "track", "alt"])))
def test_any_table_gives_finite_terminals_or_a_message(read, pieces):
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        try:
            assert np.isfinite(read("x_km,y_km," + "".join(pieces) + "\n1,2")).all()
        except InputError as error:
            assert str(error).startswith("users.file: ")
