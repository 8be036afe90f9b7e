import numpy as np
import pytest

from channels.arrays.planar import PlanarArray


@pytest.mark.parametrize(("nx", "ny"), [(4, 4), (5, 2), (7, 1), (1, 3)])
def test_steering_from_sionna_positions_is_the_papers_vector(nx, ny):
    ux, uy = 0.113, -0.271
    steering = PlanarArray(nx, ny).steering(np.array([[ux, uy]]))[0]
    paper = np.kron(
        np.exp(2j * np.pi * uy * np.arange(ny)), np.exp(2j * np.pi * ux * np.arange(nx))
    )
    np.testing.assert_allclose(steering / steering[0], paper, atol=1e-12)
    np.testing.assert_allclose(steering, steering[::-1].conj(), atol=1e-12)


def test_3gpp_element_has_8_dbi_and_a_65_degree_beam():
    array, edge = PlanarArray(element="3gpp"), np.sin(np.radians(32.5)) / 2
    directions = np.array([[0, 0], [edge, 0], [0, -edge]])
    np.testing.assert_allclose(20 * np.log10(array.element_amplitude(directions)), [8, 5, 5])


def test_closed_form_element_gain_is_sionnas():
    array = PlanarArray(element="3gpp")
    directions = np.random.default_rng(0).uniform(-0.35, 0.35, (200, 2))
    sionna_db = 20 * np.log10(array.element_amplitude(directions))
    np.testing.assert_allclose(array.element_gain_db(directions), sionna_db, atol=1e-9)
