"""The element sets are CelesTrak's, through github.com/satvisorcom/satvisor-data."""

import csv
import json
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle
from sgp4.io import fix_checksum

from channels.errors import InputError
from channels.files.orbits import read_elements
from channels.geometry.catalogue import choose_satellite
from channels.geometry.mean_elements import parse_time

DATA = Path(__file__).parents[2] / "data"
TLES = (DATA / "leo.tle").read_text()
NAME, FIRST, SECOND = TLES.splitlines()[3:]
OMM = (DATA / "leo_omm.csv").read_text()
RECORD = next(csv.DictReader(OMM.splitlines()))
STARLINK, KUIPER = read_elements(DATA / "leo.tle")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("elements") / "elements.txt"

    def save_and_read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_elements(path)

    return save_and_read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        f"0 {NAME}\r\n{FIRST}  \r\n\r\n{SECOND}",
        f"My satellites\n\n{NAME:24}\n  {FIRST}\n  {SECOND}\n",
        f"{NAME}\n{FIRST}\n{SECOND}".replace(" ", "\xa0"),
        OMM,
        OMM.replace("\n", "\n" + "-," * 16 + "-\n", 1),
        OMM.replace(",", ";").replace(".", ","),
        "Downloaded today\n"
        + ",".join(reversed(RECORD)).lower()
        + "\n\n"
        + ",".join(reversed(RECORD.values())),
        json.dumps([RECORD]),
        json.dumps(RECORD | {"MEAN_MOTION": 14.79933749, "NORAD_CAT_ID": 63726}, indent=1),
    ],
)
def test_every_form_gives_the_same_elements(read, text, encoding):
    assert read(text, encoding) == (KUIPER,)


def test_two_line_sets_are_named_by_number(read):
    lines = [line for line in TLES.splitlines() if line[0] in "12"]
    assert read("\n".join(lines)) == (
        replace(STARLINK, name="49410"),
        replace(KUIPER, name="63726"),
    )


@given(
    number=st.integers(1, 339_999),
    days=st.floats(3_000, 38_000),
    bstar=st.integers(-9999, 9999).map(lambda n: n * 1e-7),
    eccentricity=st.floats(0, 0.05),
    angles=st.tuples(*[st.floats(0, 3.14)] * 4),
)
def test_tles_are_read_as_sgp4_reads_them(read, number, days, bstar, eccentricity, angles):
    made = Satrec()
    made.sgp4init(WGS72, "i", number, days, bstar, 0, 0, eccentricity, *angles[:3], 0.06, angles[3])
    lines = export_tle(made)
    (ours,), theirs = read("\n".join(lines)), Satrec.twoline2rv(*lines)
    assert int(ours.number) == theirs.satnum
    assert ours.epoch.timestamp() / 86400 == pytest.approx(
        theirs.jdsatepoch - 2440587.5 + theirs.jdsatepochF, abs=1e-10, rel=0
    )
    assert (ours.bstar, ours.eccentricity) == pytest.approx((theirs.bstar, theirs.ecco))
    assert np.radians(
        [ours.arg_of_pericenter, ours.inclination, ours.mean_anomaly, ours.ra_of_asc_node]
    ) == pytest.approx([theirs.argpo, theirs.inclo, theirs.mo, theirs.nodeo])
    assert ours.mean_motion * 2 * np.pi / 1440 == pytest.approx(theirs.no_kozai)


def test_any_one_wrong_digit_is_refused(read):
    text = f"{FIRST}\n{SECOND}"
    for place in (place for place, character in enumerate(text) if character.isdigit()):
        with pytest.raises(InputError):
            read(f"{text[:place]}{(int(text[place]) + 1) % 10}{text[place + 1 :]}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{NAME}\n{FIRST}\n{SECOND[:-1]}4", "line 3 has a bad checksum.*give 3"),
        (f"{' '.join(FIRST.split())}\n{SECOND}", "line 1 does not fit the fixed columns"),
        (f"{FIRST}\n{SECOND[:50]}", "line 2 does not fit.*50 characters"),
        (f"{NAME}\n{FIRST}", "ends before line 2"),
        (f"{FIRST}\n{TLES}", "line 2 should be line 2"),
        (f"{SECOND}\n{FIRST}", "line 1 has no line 1"),
        (f"{FIRST}\n{TLES.splitlines()[2]}", "line 2 has no line 1"),
        (f"{FIRST}\n{fix_checksum(SECOND.replace('14.79933749', '00.00000000'))}", "mean_motion"),
        ("No GP data found", "holds no elements"),
        ("<omm><MEAN_MOTION>15</MEAN_MOTION></omm>", "no column eccentricity"),
        (OMM.replace("2026-03-29T03:44:59.223264", "2026-03-29 03:44"), "line 2: EPOCH.*seconds"),
        (OMM.replace("2026-03-29T", "03/04/2026 "), "line 2: EPOCH.*ISO 8601"),
        (OMM.replace("BSTAR", "DRAG"), "no column bstar"),
        (OMM.replace(",0,U,", ",4,U,"), "SGP4-XP"),
        (json.dumps([RECORD])[:-9], "not valid JSON"),
        (json.dumps({"data": [RECORD]}), "list of OMM records"),
        (json.dumps([RECORD, RECORD | {"BSTAR": None}]), "record 2: bstar is empty"),
    ],
)
def test_bad_elements_are_refused_with_their_cause(read, text, message):
    with pytest.raises(InputError, match=f"^geometry.elements: .*{message}"):
        read(text)


@pytest.mark.parametrize("wanted", ["KUIPER-00010", " kuiper 00010", "63726", "063726"])
def test_a_satellite_is_found_by_name_or_number(wanted):
    assert choose_satellite([STARLINK, KUIPER], wanted, "leo.tle") == (KUIPER,)


@pytest.mark.parametrize("wanted", ["ISS", "KUIPER", "", None])
def test_an_unknown_satellite_lists_those_in_the_file(wanted):
    with pytest.raises(InputError, match=r"STARLINK-3147 \(49410\), KUIPER-00010 \(63726\)"):
        choose_satellite([STARLINK, KUIPER], wanted, "leo.tle")


def test_a_shared_name_asks_for_a_number_and_a_long_list_is_cut():
    with pytest.raises(InputError, match="several satellites"):
        choose_satellite([KUIPER, replace(KUIPER, number="7")], KUIPER.name, "f")
    many = [replace(STARLINK, name=f"STARLINK-{n}", number=str(n)) for n in range(1, 100)]
    with pytest.raises(InputError, match=r"holds KUIPER-00010.* and 80 more"):
        choose_satellite([*many, KUIPER], "kuiper-10", "f")


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-29T12:00:00Z",
        "2026-03-29 12:00",
        "2026-03-29t21:00+09:00",
        "2026/03/29 12:00 UTC",
        "2026-088T12:00",
        "29.03.2026 12:00",
        "3/29/2026 12:00",
        "29 Mar 2026 12:00",
    ],
)
def test_times_are_utc_unless_they_say_otherwise(text):
    assert parse_time(text) == datetime(2026, 3, 29, 12, tzinfo=UTC)


def tle(name="", number="63726", launch="25088C", day="26088", inclination="51.9029"):
    first = FIRST.replace("25088C", launch).replace("26088", day)
    lines = (line.replace("63726", number) for line in (first, SECOND))
    return "\n".join([name, *(fix_checksum(s.replace("51.9029", inclination)) for s in lines), ""])


@pytest.mark.parametrize("wanted", ["A0123", "a0123", "100123"])
def test_an_alpha5_tle_is_found_in_either_spelling(read, wanted):
    (found,) = choose_satellite(read(tle(number="A0123") + tle(number="00123")), wanted, "f")
    assert found.number == "100123"


@pytest.mark.parametrize(
    "other",
    [
        tle("DEMO-B", "99999", "21104C", "26117", "53.2177"),
        tle("DEMO-B", "99999", day="26089"),
    ],
)
def test_two_satellites_with_one_number_are_both_listed(read, other):
    sets = read(tle("DEMO-A", "99999") + other)
    for wanted in ("99999", None):
        with pytest.raises(InputError, match=r"DEMO-A \(99999\), DEMO-B \(99999\)"):
            choose_satellite(sets, wanted, "f")
    assert choose_satellite(sets, "demo-b", "f") == sets[1:]


def test_nameless_satellites_with_one_number_are_told_apart_by_launch(read):
    sets = read(tle() + tle(launch="21104C"))
    with pytest.raises(InputError, match=r"63726 \[2025-088C\], 63726 \[2021-104C\]"):
        choose_satellite(sets, "63726", "f")
    assert choose_satellite(sets, "2021-104C", "f")[0] is sets[1]


@pytest.mark.parametrize("wanted", [NAME, "OBJECT C", "63726", None])
def test_a_renamed_satellite_keeps_all_its_sets(read, wanted):
    sets = read(tle("OBJECT C") + tle(NAME, day="26108"))
    assert choose_satellite(sets, wanted, "f") == sets


@pytest.mark.parametrize("kind", "1346")
def test_a_tle_of_another_theory_is_refused(read, kind):
    with pytest.raises(InputError, match=f"ephemeris type .* is '{kind}'"):
        read(f"{fix_checksum(FIRST[:62] + kind + FIRST[63:])}\n{SECOND}")
