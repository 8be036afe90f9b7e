"""The sum rates of downloads that were once misread or refused."""

import pytest

import linksim

AIS = "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading\n"
EARLY = (
    "1,2026-03-29T12:26:00,36.2,127.1,12.3,80.1,81\n2,2026-03-29T12:26:00,36.6,127.7,0,360,511\n"
)
LATE = (
    "1,2026-03-29T12:27:00,36.2006,127.104,12.3,80.1,81\n"
    "2,2026-03-29T12:27:00,36.6,127.7001,0,360,511\n"
)
OPENSKY = (
    "icao24,lat,lon,velocity,heading,vertrate,baroaltitude,geoaltitude\n"
    "a1,36.2,127.1,240,10,0,10668,10900\na2,36.6,127.7,230,200,-0.33,10363,10600"
)
SIDES = "lat,NS,lon,EW,speed_mps,heading\n51.5,N,0.6,W,10,90\n51.5,N,0.6,E,10,90"


@pytest.mark.filterwarnings("ignore::channels.errors.InputWarning")
@pytest.mark.parametrize(
    ("text", "centre", "sum_rate"),
    [
        (AIS + EARLY + LATE, (36.37, 127.36), 3.53),
        (AIS + LATE + "3,2026-03-29T12:27:00,36,127.9,102.3,360,511", (36.37, 127.36), 1.81),
        (OPENSKY, (36.37, 127.36), 5.54),
        (SIDES, (51.5, 0), 3.59),
    ],
)
def test_sum_rate(text, centre, sum_rate, tmp_path):
    (file := tmp_path / "download.csv").write_text(text)
    scenario = linksim.Scenario(
        schemes=["stab"],
        array={"nx": 8, "ny": 8},
        fading={"model": "none"},
        run={"drops": 2, "engine": "beam"},
        users={"file": file},
        geometry={
            "model": "orbit",
            "elements": linksim.load_scenario("pass").geometry.elements,
            "latitude_deg": centre[0],
            "longitude_deg": centre[1],
        },
    )
    assert linksim.run(scenario)["sum_rate"].item() == pytest.approx(sum_rate, abs=0.005)
