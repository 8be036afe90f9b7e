"""The cells around ours, or a refusal if the satellite cannot see them."""

import inspect
import warnings
from dataclasses import replace

from channels.downlink import Downlink
from channels.errors import InputError, InputWarning
from channels.geometry.cells import CellTerminals, grid_places, hexagon_centre, ring_of, shifted
from channels.geometry.terminals import RandomTerminals
from linksim.plan.site import Site
from linksim.plan.site_checks import farthest, hidden_terminals
from linksim.scenario import Scenario
from linksim.schemes.scheme import Scheme

_FARTHEST_M = 15e6
"""Further along the ground, the map would wrap around the Earth and come back into view."""


def neighbour_cells(point: Scenario, site: Site, ours: Downlink) -> tuple[Downlink, ...]:
    """Each has as many candidates as ours, drawn at random around its own centre."""
    keys, shape = point.neighbours, point.geometry.cell_shape
    half_width_m, speed_mps = point.geometry.cell_half_width_km * 1e3, point.users.max_speed_mps
    if not keys.rings:
        return ()
    _refuse_other_shapes_key(point)
    if not half_width_m:
        raise InputError(
            "neighbours.rings needs cells that have a width. Raise geometry.cell_half_width_km."
        )
    step_m = 2 * half_width_m
    if isinstance(ours.terminals, RandomTerminals):
        half_width_m = ours.terminals.half_width_m  # less, in a hot spot
    cells, edge = [], farthest(site.geometry, half_width_m, speed_mps, shape)
    for number, place in enumerate(grid_places(keys.rings, shape), 1):
        steps = keys.spacing * complex(*place)
        centre = step_m * (hexagon_centre(place, keys.reuse) if shape == "hexagon" else steps)
        hidden = hidden_terminals(site.geometry, shifted(edge, (centre.real, centre.imag)))
        problems = [problem for _, problem in hidden]
        if point.geometry.model != "paper" and abs(centre) > _FARTHEST_M:
            problems.append("would have the satellite below its horizon")
        if problems:
            ring, key = ring_of(place, shape), "reuse" if shape == "hexagon" else "spacing"
            raise InputError(
                f"neighbours.rings = {keys.rings}: a cell of ring {ring} {problems[0]}. Use "
                f"neighbours.rings = {ring - 1}, which is the most that fit; or lower "
                f"neighbours.{key} or geometry.cell_half_width_km; or choose a higher elevation."
            )
        terminals = CellTerminals(
            site.candidates, half_width_m, speed_mps, shape, (centre.real, centre.imag)
        )
        cells.append(replace(ours, terminals=terminals, cell=number))
    return tuple(cells)


def _refuse_other_shapes_key(point: Scenario) -> None:
    if point.geometry.cell_shape == "hexagon" and point.neighbours.spacing != 1:
        raise InputError(
            "neighbours.spacing is for square cells. For hexagons, set neighbours.reuse to 1, 3, "
            "4 or 7."
        )
    if point.geometry.cell_shape == "square" and point.neighbours.reuse != 1:
        raise InputError(
            'neighbours.reuse is for hexagons. Set geometry.cell_shape = "hexagon"; or, for four '
            "colours of squares, set neighbours.spacing = 2."
        )


def warn_if_unprotected(scheme: Scheme) -> None:
    """A parameter with a default is never filled in, and the run would look like a poor idea."""
    try:
        protected = inspect.signature(scheme.precoder.design).parameters.get("protected")
    except (TypeError, ValueError):  # compiled code may have no signature
        return
    if protected and protected.default is not protected.empty:
        warnings.warn(
            f"The precoder of {scheme.name} is not given the neighbours' channels, because its "
            "parameter `protected` has a default. Remove the default: with no neighbours, "
            "it gets an array of no users.",
            InputWarning,
            stacklevel=2,
        )
