"""Every OMM field, in each of the four formats."""

import csv
import io
import json
import warnings
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from channels.errors import InputError, InputWarning
from channels.files.orbits import read_elements
from channels.geometry.catalogue import choose_satellite

pytestmark = pytest.mark.filterwarnings("error::channels.errors.InputWarning")
DATA = Path(__file__).parents[2] / "data"
KUIPER = read_elements(DATA / "leo.tle")[1]
RECORD = next(csv.DictReader((DATA / "leo_omm.csv").read_text().splitlines()))


def as_csv(*records):
    writer = csv.DictWriter(text := io.StringIO(), records[0])
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


def as_json(*records):
    return json.dumps(records, indent=1)


def as_kvn(*records):
    start = "CCSDS_OMM_VERS = 2.0\nCOMMENT GM = 1, <MEAN_MOTION>\nORIGINATOR =\n\n"
    return "".join(start + "".join(f"{k:20}= {v}\n" for k, v in one.items()) for one in records)


def as_xml(*records):
    fields = ("".join(f"<n:{k}>{v}</n:{k}>\n" for k, v in one.items()) for one in records)
    messages = "".join(
        f"<n:omm><n:body><n:segment><n:data>{one}</n:data></n:segment></n:body></n:omm>"
        for one in fields
    )
    return f'<?xml version="1.0"?>\n<n:ndm xmlns:n="urn:ccsds:schema:ndmxml">{messages}</n:ndm>'


FORMS = [as_csv, as_json, as_kvn, as_xml]
every_form = pytest.mark.parametrize("form", FORMS)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("omm") / "elements"

    def save_and_read(text):
        path.write_bytes(text.encode())
        return read_elements(path)

    return save_and_read


@every_form
@pytest.mark.parametrize(
    "fields",
    [
        {"CENTER_NAME": "Earth", "REF_FRAME": "TEME", "MEAN_ELEMENT_THEORY": "SGP/SGP4"},
        {"EPOCH": "2026-088T03:44:59.223264Z", "TIME_SYSTEM": "UTC"},
        {"EPOCH": "2026-03-29T03:45:36.223264", "TIME_SYSTEM": "TAI"},
        {"EPOCH": "2026-03-29T03:45:17.223264", "TIME_SYSTEM": "GPS"},
        {"EPOCH": "2026-03-29T03:46:08.407264", "TIME_SYSTEM": "TT"},
        {"EPOCH": "2026-03-29 03:44:59", "EPOCH_MICROSECONDS": "223264"},
        {"REF_FRAME_EPOCH": RECORD["EPOCH"], "GM": "398600.8 [km**3/s**2]", "BTERM": ""},
        {"MEAN_MOTION": "14.79933749 [rev/day]", "BSTAR": ".64062E-4 [1/ER]"},
        {"INCLINATION": "51.9029 [deg]", "EPHEMERIS_TYPE": "2"},
        {"MASS": "600 [kg]", "DRAG_COEFF": "2.2", "COV_REF_FRAME": "RTN", "CZ_DOT_X": "1e-3"},
        {"SEMIMAJOR_AXIS": "7008.1", "PERIOD": "97.3", "GP_ID": "1", "USER_DEFINED_SITE": "AFETR"},
    ],
)
def test_fields_that_are_honoured_or_harmless(read, form, fields):
    assert read(form(RECORD | fields)) == (KUIPER,)


@pytest.mark.parametrize(
    ("system", "time", "within_s"),
    [("UT1", "03:44:59.223264", 0.9), ("TDB", "03:46:08.407264", 0.002)],
)
def test_time_systems_that_drift(read, system, time, within_s):
    (found,) = read(as_kvn(RECORD | {"TIME_SYSTEM": system, "EPOCH": f"2026-03-29T{time}"}))
    assert 0 < abs(found.epoch - KUIPER.epoch).total_seconds() < within_s


@every_form
@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("CENTER_NAME", "MOON"),
        ("REF_FRAME", "EME2000"),
        ("REF_FRAME_EPOCH", "2000-01-01T12:00:00"),
        ("TIME_SYSTEM", "MET"),
        ("MEAN_ELEMENT_THEORY", "SGP4-XP"),
        ("MEAN_ELEMENT_THEORY", "DSST"),
        *(("EPHEMERIS_TYPE", kind) for kind in ("3", "4", "4.0", "6")),
        ("GM", "4902.8"),
        ("BTERM", "0.02"),
        ("AGOM", "0.01"),
        ("MEAN_MOTION", "0.0645 [rad/min]"),
        ("NORAD_CAT_ID", "I0123"),
        ("EPOCH", "2026-366T00:00:00"),
    ],
)
def test_fields_that_are_refused_by_name(read, form, field, value):
    with pytest.raises(InputError, match=f"^geometry.elements: .*: {field} "):
        read(form(RECORD | {field: value}))


@every_form
def test_the_semi_major_axis_never_replaces_the_mean_motion(read, form):
    record = {key.replace("MEAN_MOTION", "SEMI_MAJOR_AXIS"): RECORD[key] for key in RECORD}
    with pytest.raises(InputError, match=r"SEMI_MAJOR_AXIS = .* needs MEAN_MOTION"):
        read(form(record))
    with pytest.warns(InputWarning, match="SEMI_MAJOR_AXIS.*not used.*7008 km"):
        assert read(form(RECORD | {"SEMI_MAJOR_AXIS": "7100"})) == (KUIPER,)


@every_form
def test_unknown_fields_are_named_once(read, form):
    record = RECORD | {"USER_DEFINED_EARTH_MODEL": "WGS-84", "THRUST": "3"}
    with pytest.warns(InputWarning, match="'USER_DEFINED_EARTH_MODEL', 'THRUST'") as caught:
        assert read(form(record, record)) == (KUIPER, KUIPER)
    assert len(caught) == 1


@every_form
@pytest.mark.parametrize("written", ["A0123", "100123"])
@pytest.mark.parametrize("wanted", ["a0123", "100123"])
def test_alpha5_numbers_are_found_in_either_spelling(read, form, written, wanted):
    sets = read(form(RECORD | {"NORAD_CAT_ID": "123"}, RECORD | {"NORAD_CAT_ID": written}))
    assert choose_satellite(sets, wanted, "file") == (replace(KUIPER, number="100123"),)


def test_units_in_xml_attributes(read):
    text = as_xml(RECORD).replace("<n:INCLINATION>51.9029", '<n:INCLINATION units="rad">1')
    assert read(text)[0].inclination == pytest.approx(57.29578)
    with pytest.raises(InputError, match=r"MEAN_MOTION.*rad/s"):
        read(text.replace("<n:MEAN_MOTION>", '<n:MEAN_MOTION units="rad/s">'))


@pytest.mark.parametrize("entity", ['"KUIPER"', 'SYSTEM "name.txt"'])
def test_xml_entities_are_not_expanded(read, entity):
    text = as_xml(RECORD | {"OBJECT_NAME": "&name;"})
    with pytest.raises(InputError, match="declares XML entities"):
        read(text.replace("?>", f"?><!DOCTYPE ndm [<!ENTITY name {entity}>]>"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (as_kvn(RECORD) + "INCLINATION = 53\n", "two values for INCLINATION"),
        (as_kvn(RECORD) + "TIME_SYSTEM TAI\n", "line 22 is not KEY = value"),
        (as_kvn(RECORD).replace("_OMM", "_OEM"), "OEM message"),
        (as_xml(RECORD).replace("n:omm", "n:opm"), "holds OPM"),
        (as_xml(RECORD)[:-20], "not valid XML"),
    ],
)
def test_damaged_messages_and_other_kinds(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@given(st.sampled_from(FORMS), st.permutations(list(RECORD)), st.floats(0, 180), st.integers(1, 3))
def test_any_order_of_fields_gives_the_same_sets(read, form, order, inclination_deg, count):
    record = {key: RECORD[key] for key in order} | {"INCLINATION": repr(inclination_deg)}
    assert read(form(*[record] * count)) == (replace(KUIPER, inclination=inclination_deg),) * count


@given(st.sampled_from(FORMS), st.integers(0, 900), st.integers(0, 9), st.text(max_size=6))
def test_any_edit_gives_elements_or_a_message(read, form, start, length, new):
    text = form(RECORD)
    start %= len(text)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        try:
            assert read(text[:start] + new + text[start + length :])
        except InputError as error:
            assert str(error).startswith("geometry.elements: ")
