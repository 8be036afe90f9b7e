import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from channels.errors import InputError, InputWarning
from linksim.hardware.curve_file import read_curve
from linksim.hardware.curves import Measured, bussgang
from linksim.scenario.hardware import HardwareKeys

pytestmark = pytest.mark.filterwarnings("error::channels.errors.InputWarning")
IN, OUT, PHASE = np.array([[-20, -10, -3, 0, 3], [10, 19.8, 25, 26, 25.5], [0, 2, 15, 30, 40]])
INPUTS = {"Pin (dBm)": IN, "input_dbw": IN - 30, "Pin_mW": 10 ** (IN / 10), "IBO": -IN, "ibo": IN}
OUTPUTS = {"Pout (W)": 10 ** (OUT / 10 - 3), "Gain (dB)": OUT - IN, "OBO (dB)": 26 - OUT}
OUTPUTS |= {"Output back-off": OUT - 26, "Vout [V]": 10 ** (OUT / 20)}
PHASES = {"Angle (deg)": PHASE, "AM/PM [rad]": np.radians(PHASE), "Phase": PHASE}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("curve") / "amplifier.csv"

    def save_and_read(header, *columns):
        rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
        path.write_text("\n".join([header, *rows]))
        return read_curve(str(path))

    return save_and_read


@pytest.mark.parametrize(
    "header", ["Pin (dBm),Pout (dBm),Angle (deg)", "Pin,Pout,Phase\ndBm,dBm,deg"]
)
def test_the_phase_reaches_the_predicted_distortion(read, header):
    gain, distortion = bussgang(read(header, IN, OUT, PHASE), HardwareKeys().backoff_db)
    assert 10 * np.log10(abs(gain) ** 2 / distortion) == pytest.approx(13.4, abs=0.05)


@given(*(st.sampled_from(list(forms)) for forms in (INPUTS, OUTPUTS, PHASES)))
def test_every_form_gives_the_same_curve(read, drive, result, phase):
    curve = read(f"{drive},{result},{phase}", INPUTS[drive], OUTPUTS[result], PHASES[phase])
    power = np.geomspace(1e-3, 3, 20)
    np.testing.assert_allclose(curve.gain(power), Measured(IN, OUT, PHASE).gain(power))


def test_a_curve_in_watts_may_start_at_zero_and_leave_its_phase_empty(read):
    curve = read("Pin (W),Pout (W),Phase", [0, 0.001, 0.01, 0.1], [0, 1, 10, 10], [""] * 4)
    assert curve == Measured((0, 10, 20), (30, 40, 40), (0, 0, 0))


def test_unused_numbers_are_named(read):
    with pytest.warns(InputWarning, match=r"not used, under 'Drehung', 'gain_db'\."):
        read("input_db,output_db,gain_db,Drehung", IN, OUT, OUT - IN, PHASE)


@pytest.mark.parametrize(
    ("header", "phase", "message"),
    [
        ("Pin,Pout,phase_deg", PHASE, "'Pin' has no unit"),
        ("input_db,output_db,Phase", np.radians(PHASE), "degrees or radians"),
        ("input_db,output_db,AM/PM (deg/dB)", PHASE, "deg/dB.* but no phase_deg"),
        ("input_db,output_db,phase_deg", [0, 2, "", 30, 40], "line 4: phase_deg is empty"),
    ],
)
def test_doubtful_columns_are_refused_by_name(read, header, phase, message):
    with pytest.raises(InputError, match=message):
        read(header, IN, OUT, phase)
