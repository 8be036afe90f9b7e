"""Layouts and element patterns against closed forms, and their files."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from channels import InputError, InputWarning, PlanarArray, Streams
from channels.arrays.elements import Cosine, Tr38901, theta_phi_deg
from channels.arrays.layouts import ListedLayout
from channels.files.antennas import read_pattern, read_positions
from channels.geometry.cells import CellTerminals, grid_places, hexagon_centre
from channels.signatures import Signatures

arrays = st.builds(
    PlanarArray,
    st.sampled_from([1, 4, 5]),
    st.sampled_from([1, 3, 4]),
    spacing_wavelengths=st.sampled_from([0.3, 0.5, 0.8, 1.4]),
    shape=st.sampled_from(["rectangle", "circle"]),
    lattice=st.sampled_from(["square", "triangular"]),
)
DIRECTIONS = np.random.default_rng(0).uniform(-0.3, 0.3, (12, 2))


@given(arrays)
def test_steering_is_the_phase_at_each_position_and_correlation_its_inner_product(array):
    positions = array.layout.positions
    assert len(positions) == array.elements
    np.testing.assert_allclose(
        array.steering(DIRECTIONS), np.exp(4j * np.pi * DIRECTIONS @ positions.T), atol=1e-12
    )
    users = Signatures(array, 3, DIRECTIONS, np.linspace(0, 1, 12), np.ones(12))
    rows = users.channel().reshape(12, -1)
    np.testing.assert_allclose(
        users.correlation(), abs(rows @ rows.conj().T) / rows.shape[1], atol=1e-9
    )


@given(arrays)
def test_a_beam_repeats_at_each_grating_offset(array):
    np.testing.assert_allclose(abs(array.steering(array.grating_offsets / 2).mean(axis=1)), 1)


@pytest.mark.parametrize(("lattice", "nearest"), [("square", 1.0), ("triangular", 2 / 3**0.5)])
def test_the_nearest_grating_lobe_is_found_from_listed_positions_too(lattice, nearest):
    array = PlanarArray(12, shape="circle", spacing_wavelengths=0.8, lattice=lattice)
    listed = ListedLayout(array.layout.positions + 7)
    assert np.hypot(*array.grating_offsets.T).min() == pytest.approx(nearest / 0.8)
    assert np.hypot(*listed.grating_offsets().T).min() == pytest.approx(nearest / 0.8, abs=0.02)
    assert len(listed.grating_offsets()) == len(array.grating_offsets)
    assert not len(PlanarArray().grating_offsets)


@pytest.mark.parametrize(
    ("keys", "width_rad"),
    [
        ({}, 0.886),
        ({"shape": "circle"}, 1.029),
        ({"shape": "circle", "lattice": "triangular"}, 1.029),
    ],
)
def test_the_beamwidth_is_that_of_the_filled_aperture(keys, width_rad):
    array = PlanarArray(40, 40, spacing_wavelengths=0.7, **keys)
    assert array.beamwidths_deg == pytest.approx([np.degrees(width_rad / 28)] * 2, rel=0.01)


def test_a_peak_gain_scales_the_elements():
    array = PlanarArray(element=Cosine(2), peak_gain_dbi=35)
    assert array.boresight_gain_dbi == pytest.approx(35)
    np.testing.assert_allclose(
        20 * np.log10(array.element_amplitude(DIRECTIONS)), array.element_gain_db(DIRECTIONS)
    )


@pytest.mark.parametrize("exponent", [0, 1, 2.5])
def test_a_cosine_element_radiates_what_it_is_given(exponent):
    theta = (np.arange(2000) + 0.5) * np.pi / 4000
    gain = 10 ** (Cosine(exponent).gain_dbi(np.outer(np.sin(theta), [0.5, 0])) / 10)
    assert np.mean(gain * np.sin(theta)) * np.pi / 4 == pytest.approx(1, abs=1e-4)


def table(folder, header, rows, separator=","):
    lines = [separator.join(header), *(separator.join(f"{x:.8g}" for x in row) for row in rows)]
    (folder / "table.csv").write_text("\n".join(lines), "utf-8")
    return folder / "table.csv"


@given(
    st.sampled_from([("m", 0.015), ("mm", 15), ("λ", 1), ("wavelengths", 1)]),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from(["x_{}", "X ({})"]),
)
def test_positions_are_read_in_any_unit(tmp_path_factory, unit, separator, form):
    positions = PlanarArray(5, 4, lattice="triangular").layout.positions
    header = [
        "Element",
        form.format(unit[0]),
        form.replace("x", "y").replace("X", "Y").format(unit[0]),
    ]
    rows = np.column_stack([range(20), (positions + 3) * unit[1]])
    path = table(tmp_path_factory.mktemp("a"), header, rows, separator)
    np.testing.assert_allclose(read_positions(path, 0.015).positions, positions, atol=1e-5)


def grid(first, second):
    return np.array(np.meshgrid(first, second)).reshape(2, -1)


@pytest.mark.parametrize(
    ("thetas", "phis"), [((0, 91), (0, 361)), ((-90, 91), (0, 180)), ((0, 91), (-180, 180))]
)
def test_a_grid_over_theta_and_phi_gives_the_pattern_that_it_samples(tmp_path, thetas, phis):
    theta, phi = grid(np.arange(*thetas, 3), np.arange(*phis, 15))
    sine = np.sin(np.radians(theta)) / 2
    towards = np.column_stack([sine * np.cos(np.radians(phi)), sine * np.sin(np.radians(phi))])

    def tilted(directions):
        return Cosine().gain_dbi(0.9 * directions) + 4 * directions[:, 0] - 2 * directions[:, 1]

    path = table(
        tmp_path,
        ["Theta [deg]", "Phi [deg]", "Gain (dBi)"],
        zip(theta, phi, tilted(towards), strict=True),
    )
    np.testing.assert_allclose(
        read_pattern(path).gain_dbi(DIRECTIONS), tilted(DIRECTIONS), atol=0.03
    )


def test_a_grid_over_azimuth_and_elevation_gives_3gpps_element(tmp_path):
    azimuth, elevation = grid(np.arange(-60, 61, 4), np.arange(-60, 61, 4))
    gain = 8 - 12 * (azimuth**2 + elevation**2) / 65**2
    pattern = read_pattern(
        table(tmp_path, ["az", "el", "gain_dbi"], zip(azimuth, elevation, gain, strict=True))
    )
    np.testing.assert_allclose(
        pattern.gain_dbi(DIRECTIONS), Tr38901().gain_dbi(DIRECTIONS), atol=0.03
    )


def test_a_cut_is_the_same_all_round_and_ends_where_its_table_does(tmp_path):
    angle = np.arange(-30, 31)
    pattern = read_pattern(
        table(tmp_path, ["angle", "gain_dbi"], zip(angle, 7 - abs(angle) / 5, strict=True))
    )
    theta = theta_phi_deg(DIRECTIONS)[:, 0]
    np.testing.assert_allclose(
        pattern.gain_dbi(DIRECTIONS), np.where(theta > 30, np.nan, 7 - theta / 5)
    )
    with pytest.warns(InputWarning, match="two sides that differ by up to 6.0 dB"):
        read_pattern(table(tmp_path, ["angle", "gain_dbi"], zip(angle, angle / 10, strict=True)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x_mm,y_mm\n0,0\n7,0\n0,0", "line 4: this element is in the same place as that of line 2"),
        ("x,y\n0,0\n7,0", "has no unit"),
        ("x_mm,y_mm,z_mm\n0,0,0\n7,0,3", "the array is planar"),
        ("theta,gain\n0,5\n10,4", "has no unit"),
        ("theta,gain_dbi\n0,5\n10,4\n10,1", "comes again with another gain"),
        ("theta,phi,gain_dbi\n0,0,5\n10,0,4\n10,90,4\n20,0,3", "no gain at the angles 20° and 90°"),
        ("phi,gain_dbi\n0,5\n10,4", "must give gain_dbi against theta_deg"),
    ],
)
def test_a_bad_table_is_refused_by_name(tmp_path, text, words):
    (path := tmp_path / "table.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_positions(path, 0.015) if text[0] == "x" else read_pattern(path)


def test_terminals_fill_a_hexagon_evenly():
    drawn = CellTerminals(20_000, 1.0, 0, "hexagon").draw(Streams())
    place = drawn.x_m + 1j * drawn.y_m
    assert (place[:, None] * np.exp(1j * np.pi * np.arange(6) / 3)).real.max() <= 1
    # A regular hexagon's mean square radius is 5/9 of its apothem's square.
    for values, mean in ((abs(place) ** 2, 5 / 9), (place, 0), (place**3, 0)):
        assert abs(values.mean() - mean) < 4 * values.std() / len(place) ** 0.5


@pytest.mark.parametrize("reuse", [1, 3, 4, 7])
def test_co_channel_hexagons_lie_the_root_of_the_reuse_apart(reuse):
    assert [len(grid_places(rings, "hexagon")) for rings in (1, 2, 3, 4)] == [6, 18, 36, 60]
    first_ring = [hexagon_centre(place, reuse) for place in grid_places(2, "hexagon")[:6]]
    np.testing.assert_allclose(np.abs(first_ring), reuse**0.5)
