import gzip
import io
import json
import tarfile
import warnings
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from channels.errors import InputError
from channels.files.terminals import read_terminals
from channels.geometry.earth import Ground
from channels.geometry.mean_elements import parse_time

KT, FT, NOW_S = 1852 / 3600, 0.3048, 1774787200
GROUND, NOW = Ground(36, 127), datetime.fromtimestamp(NOW_S, UTC)
SHIP, JET = [36.2, 127.1, 0, 12.3 * KT, 80.1], [36.2, 127.1, 35000 * FT, 450 * KT, 10]
AIS = "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName\n"
DANISH = "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,SOG,COG,Heading,Name\n"
READSB = {"hex": "a1", "flight": "T1  ", "alt_baro": 35000, "gs": 450.0, "track": 10.0}
AISHUB = {"MMSI": 1, "TIME": "2026-03-29 12:26:00 GMT", "LONGITUDE": 127.1, "LATITUDE": 36.2}
AISHUB |= {"COG": 80.1, "SOG": 12.3, "HEADING": 511, "NAVSTAT": 0, "NAME": "A"}
STATE = ["a1", "T1 ", "X", NOW_S, NOW_S, 127.1, 36.2, 1, False, 231.5, 10, 0, None, 10668.0]


@pytest.fixture(scope="module")
def check(tmp_path_factory):
    path = tmp_path_factory.mktemp("downloads") / "users.csv"

    def read_and_compare(text, *rows, said="", ground=GROUND):
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        with warnings.catch_warnings(record=True, action="always") as caught:
            found = read_terminals(path, ground, NOW)
        one, (lat, lon, *rest) = found.listed, np.array(rows, float).T
        np.testing.assert_allclose(
            [one.x_m, one.y_m, one.altitude_m, one.speed_mps, np.degrees(one.heading_rad)],
            [*ground.offsets_m(lat, lon), *rest],
            atol=1e-3,
        )
        assert said in " ".join(str(warning.message) for warning in caught)
        return found

    return read_and_compare


@pytest.mark.parametrize(
    ("text", "row", "said"),
    [
        (AIS + "999000001,2026-03-29T12:26:00,36.2,127.1,12.3,80.1,81,A", SHIP, "SOG in kt"),
        (AIS + "1,2026-03-29T12:26:00,36.2,127.1,12.3,-329.5,81,A", SHIP, "NOAA"),
        (AIS + "1,,36.2,127.1,12.3,360,81,A", [*SHIP[:4], 81], "NOAA"),
        (AIS + "1,,36.2,127.1,102.3,360.0,511,A", [*SHIP[:3], 0, 0], "no 'SOG' on line 2"),
        (AIS + "1,,36.2,127.1,12.3,360.0,511,A", [*SHIP[:3], 0, 0], "no direction"),
        (AIS + "1,,36.2,127.1,12.3,80.1,511,A\n2,,91,181,0,0,0,B", SHIP, "no position"),
        (AIS + "1,,36.2,127.1,12.3,80.1,0,A\n992191234,,36,127,0,0,0,B", SHIP, "aid to nav"),
        (AIS + "1,9,36.2,127.1,12.3,80.1,0,A\n1,5,36,127,0,0,0,A", SHIP, "does not cover"),
        (
            "mmsi,base_date_time,longitude,latitude,sog,cog\n1,,127.1,36.2,12.3,80.1",
            *(SHIP, "NOAA"),
        ),
        (
            DANISH + "02/01/2026 00:00:00,Class A,1,36.2,127.1,12.3,80.1,,A\n"
            "01/02/2025 00:00:00,Class A,1,36,127,1,1,,\n"
            "02/01/2026 00:00:00,Base Station,2,36,127,,,,",
            *(SHIP, "base station"),
        ),
        (
            "MMSI,TSTAMP,LATITUDE,LONGITUDE,COG,SOG,HEADING,NAVSTAT\n"
            f"1,{NOW_S},21720000,76260000,801,123,511,0",
            *(SHIP, "AIS encoding"),
        ),
        (
            "time,icao24,lat,lon,velocity,heading,vertrate,baroaltitude,geoaltitude\n"
            f"{NOW_S},a1,36.2,127.1,231.5,10,-0.33,10000,10668",
            *(JET, "vertical rate"),
        ),
        (json.dumps({"time": NOW_S, "states": [STATE]}), JET, "velocity in m/s"),
        (
            "icao24,latitude,longitude,altitude,groundspeed,track\na1,36.2,127.1,35000,450,10",
            *(JET, "altitude in ft"),
        ),
        (
            json.dumps({"now": NOW_S, "aircraft": [READSB | {"lat": 36.2, "lon": 127.1}, {}]}),
            *(JET, "readsb"),
        ),
        ("UTC;Callsign;Position;Altitude;Speed;Direction\n;T;36.2,127.1;35.000;450;10", JET, "ft"),
        ("hex,lat,lon,alt_baro,gs,track\na1,36.2,127.1,ground,12.3,80.1", SHIP, "readsb"),
        (
            "MSG,3,1,1,A1,1,2026/03/29,12:26:00.000,,,,35000,,,36.2,127.1,,,0,0,0,0\n"
            "MSG,4,1,1,A1,1,2026/03/29,12:26:01.000,,,,,450,10,,,0,,,,,0",
            *(JET, "dump1090"),
        ),
        (
            "Timestamp,UTC,Callsign,Position,Altitude,Speed,Direction\n"
            f'{NOW_S - 9},,,"36,127",0,0,0\n{NOW_S},,T1,"36.2,127.1",35000,450,10',
            *(JET, "Flightradar24"),
        ),
        ('UTC,Position,Altitude,Speed,Direction\n,"36.2,127.1",35000,450,10', JET, "Flightradar24"),
        (
            AIS + "1,46110.518056,36.2,127.1,12.3,80.1,0,A\n1,46110.51875,36,127,0,0,0,A",
            *(SHIP, "40 s away"),
        ),
        (json.dumps([{"ERROR": False}, [AISHUB]]), SHIP, "SOG in kt"),
        (
            json.dumps({"states": [[*STATE[:8], True, *STATE[9:]]]}),
            *([*JET[:2], 0, *JET[3:]], "OpenSky"),
        ),
    ],
)
def test_a_download_gives_its_one_vehicle(check, text, row, said):
    assert check(text, row, said=said).layout


@pytest.mark.parametrize(
    "text",
    [
        "Latitude,LatitudeDir,Longitude,LongitudeDir\n51.5,N,0.6,W",
        "lat,N/S,lon,E/W\n5130.00,N,00036.00,W",
        "lat_deg,lat_min,lon_deg,lon_min,hemisphere\n51,30,0,36,west",
        "lat;lon\nN51 30,0;-0°36'",
        "name,position\nA,51°30'00\"N 0°36'00\"W",
        "name,geometry\nA,POINT (-0.6 51.5)",
    ],
)
def test_one_place_in_any_form(check, text):
    check(text, [51.5, -0.6, 0, 0, 0], ground=Ground(51.5, 0))


def test_compressed_downloads(check):
    text = (AIS + "1,,36.2,127.1,12.3,80.1,81,A").encode()
    check(packed := gzip.compress(text), SHIP)
    with zipfile.ZipFile(zipped := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", "About")
        archive.writestr("AIS.csv", text)
    check(zipped.getvalue(), SHIP)
    with tarfile.open(fileobj=(tarred := io.BytesIO()), mode="w") as archive:
        (member := tarfile.TarInfo("./states.csv.gz")).size = len(packed)
        archive.addfile(member, io.BytesIO(packed))
    check(tarred.getvalue(), SHIP)
    with pytest.raises(InputError, match="Download it again"):
        check(packed[:-12])


def test_an_ambiguous_date_is_refused(check):
    with pytest.raises(InputError, match=r"line 2.*one reading"):
        check("name,time,lat,lon\nA,03/04/2026 10:00,36,127\nA,04/03/2026 10:00,36,127")


@seed(1)
@settings(max_examples=40)
@given(
    st.permutations([(name, age) for name in "AB" for age in (-60, 0, 60)]),
    st.sampled_from(["mmsi", "ICAO24", "hex", "callsign", "Name"]),
    st.sampled_from(["%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", 1, 1000]),
)
def test_each_vehicle_stands_at_its_report_of_the_time(check, reports, header, form):
    def written(s):
        return s * form if form in (1, 1000) else datetime.fromtimestamp(s, UTC).strftime(form)

    rows = [f"{n},{written(NOW_S - age)},{36 + age / 600},{ord(n) + 62}" for n, age in reports]
    names = tuple(dict.fromkeys(name for name, _ in reports))
    places = ([36, ord(name) + 62, 0, 0, 0] for name in names)
    assert check("\n".join([f"{header},time,lat,lon", *rows]), *places).names == names


@seed(1)
@settings(max_examples=40)
@given(st.integers(0, 89), st.integers(0, 59), st.integers(0, 59), st.sampled_from("NS"))
def test_degrees_minutes_and_seconds(check, degrees, minutes, seconds, side):
    lat = (degrees + minutes / 60 + seconds / 3600) * (-1 if side == "S" else 1)
    text = f"lat,lon\n{degrees}° {minutes}′ {seconds}″ {side},1"
    check(text, [lat, 1, 0, 0, 0], ground=Ground(lat, 0))


def test_a_time_in_a_leap_second():
    assert parse_time("2016-12-31T23:59:60.5") == datetime(2017, 1, 1, 0, 0, 0, 500_000, UTC)
