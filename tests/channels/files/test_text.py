import codecs
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from channels.errors import InputError, InputWarning
from channels.files.columns import Column
from channels.files.delimited import read_table
from channels.files.text import read_text
from channels.files.units import DISTANCE_KM, SPEED_MPS

COLUMNS = {"x_km": Column(("x",), DISTANCE_KM), "speed_mps": Column(("speed",), SPEED_MPS)}
CLEAN = "x_km,speed_mps\n-1.5,250\n12.125,0.25\n"


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("text") / "file.csv"

    def write(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def values(path):
    table = read_table(path, "users.file", COLUMNS)
    speeds = table.numbers("speed_mps", low=0, optional="speed_mps" not in table)
    return [list(table.numbers("x_km")), list(speeds)]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_text_is_the_same_in_every_unicode_form(save, encoding, newline):
    text = 'name = "대전 30°"\nseed = 1\n'
    assert read_text(save(text.replace("\n", newline).encode(encoding)), "scenario") == text


def test_a_code_page_is_guessed_with_a_warning_unless_only_comments_use_it(save):
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert read_text(save('a = "é"'.encode("cp1252")), "scenario") == 'a = "é"'
    with warnings.catch_warnings(action="error"):
        assert read_text(save("# 30°\na = 1".encode("cp1252")), "scenario") == "# 30°\na = 1"


def test_no_break_spaces_survive_only_inside_quotes(save):
    assert read_text(save('a\xa0=\xa0"b\xa0c"'), "scenario") == 'a = "b\xa0c"'


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        codecs.BOM_UTF16_BE + CLEAN.replace(",", "\t").encode("utf-16-be"),
        "x_km;speed_mps\r\n-1,5;250\r\n12,125;0,25\r\n",
        "sep=;\nx_km;speed_mps\n-1.5;250\n12.125;0.25",
        'x_km,speed_mps\n"-1,5",250\n"12,125","0,25"\n',
        "Speed (m/s), X (KM)\n250, −1.5\n2.5E-1, +12.125\n",
        "Ships, by x_km\n\nx_km,speed_mps,,\n,,,\n-1.5,250,,\n\n12.125,.25,,\n,,,\n",
        "# x_km,speed_mps\n" + CLEAN + "# the end\n",
        "# x_km speed_mps\n-1.5   250\n12.125 0.25\n",
        ',x_km,note,speed_mps\n#1,-1.5,"two\nlines",250\n#2,12.125,,0.25\n',
        "Ort;x_km;speed_mps\nKöln;-1,5;250\nLiège;12,125;0,25\n".encode("cp1252"),
        "x_km,speed_mps\n-1.5,250\nx_km,speed_mps\n12.125,0.25\n",
        f"```csv\n{CLEAN}```\n",
    ],
)
def test_a_table_as_people_save_it_gives_the_clean_values(save, content):
    assert values(save(content)) == [[-1.5, 12.125], [250, 0.25]]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("x_km;speed_mps\n1,250;1\n", 1.25),
        ("x_km;speed_mps\n1.250;1\n", 1.25),
        ("x_km;speed_mps\n1.250,5;1\n", 1250.5),
        ("x_km;speed_mps\n1\xa0250;1\n", 1250),
        ('x_km,speed_mps\n"1,250.5",1\n', 1250.5),
    ],
)
def test_decimal_and_thousands_marks(save, content, expected):
    assert values(save(content))[0] == [expected]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header row.*x_km, speed_mps"),
        ("1,2\n3,4\n", "no header row"),
        ("x_km,speed_mps\n\n", "no rows"),
        ("speed_mps\n1\n", "no column x_km"),
        ("x_km,X (km)\n1,2\n", "two columns for x_km"),
        ("x_km,speed_mach\n1,2\n", "'speed_mach' but no speed_mps"),
        ("x_km,sped_mps\n1,2\n", "'sped_mps' but no speed_mps"),
        ("x_km,speed_mps\n1,5,250\n", "line 2 has 3 cells.*semicolons"),
        ("title\nx_km,speed_mps\n\n1,2\n3\n", "line 5: speed_mps is empty"),
        ("x_km,speed_mps\nnan,1\n", "line 2: x_km = 'nan' is not a number"),
        ("x_km,speed_mps\n#N/A,1\n", "line 2: x_km = '#N/A' is not a number"),
        ("x_km,speed_mps\n10²,1\n", "not a number"),
        ("x_km,speed_mps\n1e999,1\n", "must be finite"),
        ("x_km,speed_mps\n1,-1\n", "speed_mps = '-1' must be finite, and from 0"),
        ('x_km,speed_mps\n"1,250",1\n', "could be 1250 or 1.250"),
        ("x_km;speed_mps\n1.250;0,5\n", "could be 1250 or 1.250"),
        ("x_km;speed_mps\n1.250;1,250\n", "could be 1250 or 1.250"),
        ("name,x_km\na,1\nb,2\nTotal,3\n", "line 4 is a summary row"),
        ('x_km,name\n1,"a\n2,b\n', "line 2.*quotation marks"),
        (b"PK\x03\x04\x14", "workbook"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(save, content, message):
    with pytest.raises(InputError, match=f"^users.file: .*file.csv.*{message}"):
        values(save(content))


def test_a_missing_file_or_a_folder_names_the_key(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match=r"users\.file: cannot read"):
            read_text(path, "users.file")


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1),
    st.sampled_from([",.", ";.", ";,", "\t.", "|.", " ."]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
)
def test_numbers_survive_any_dialect(save, numbers, dialect, encoding):
    separator, mark = dialect
    rows = [f"{number!r}{separator}1".replace(".", mark) for number in numbers]
    text = "\r\n".join([f"x_km{separator}speed_mps", *rows])
    assert values(save(text.encode(encoding)))[0] == numbers


@given(st.binary(max_size=40) | st.text('0123456789,;."\n #e-', max_size=40).map(str.encode))
def test_any_bytes_give_equal_columns_or_a_message(save, body):
    try:
        x_km, speed_mps = values(save(b"x_km,speed_mps\n" + body))
    except InputError as error:
        assert str(error).startswith("users.file: ")
    else:
        assert len(x_km) == len(speed_mps) > 0
