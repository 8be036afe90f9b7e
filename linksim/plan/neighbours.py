"""The cells around ours, or a refusal if the satellite cannot see them."""

import inspect
import warnings
from dataclasses import replace

from channels.downlink import Downlink
from channels.errors import InputError, InputWarning
from channels.geometry.cells import NeighbourTerminals, grid_places, shifted
from channels.geometry.terminals import RandomTerminals
from linksim.plan.site import Site
from linksim.plan.site_checks import farthest, hidden_terminals
from linksim.scenario import Scenario
from linksim.scenario.idle import warn_unused
from linksim.schemes.scheme import Scheme

_FARTHEST_M = 15e6
"""Further along the ground, the map would wrap around the Earth and come back into view."""


def neighbour_cells(point: Scenario, site: Site, ours: Downlink) -> tuple[Downlink, ...]:
    """Each has as many candidates as ours, drawn at random around its own centre."""
    keys, half_width_m = point.neighbours, point.geometry.cell_half_width_km * 1e3
    if not keys.rings:
        warn_unused(keys, "without neighbours.rings", "spacing")
        return ()
    if not half_width_m:
        raise InputError(
            "neighbours.rings needs cells that have a width. Raise geometry.cell_half_width_km."
        )
    if isinstance(ours.terminals, RandomTerminals):
        half_width_m = ours.terminals.half_width_m  # less, in a hot spot
    cells, outline = [], farthest(site.geometry, half_width_m, point.users.max_speed_mps)
    for number, place in enumerate(grid_places(keys.rings), 1):
        x_m, y_m = place * keys.spacing * 2e3 * point.geometry.cell_half_width_km
        hidden = hidden_terminals(site.geometry, shifted(outline, (x_m, y_m)))
        problems = [problem for _, problem in hidden]
        if point.geometry.model != "paper" and abs(complex(x_m, y_m)) > _FARTHEST_M:
            problems.append("would have the satellite below its horizon")
        if problems:
            ring = round(abs(place).max())
            raise InputError(
                f"neighbours.rings = {keys.rings}: a cell of ring {ring} {problems[0]}. Use "
                f"neighbours.rings = {ring - 1}, which is the most that fit; or lower "
                "neighbours.spacing or geometry.cell_half_width_km; or choose a higher elevation."
            )
        terminals = NeighbourTerminals(
            site.candidates, half_width_m, point.users.max_speed_mps, (x_m, y_m)
        )
        cells.append(replace(ours, terminals=terminals, cell=number))
    return tuple(cells)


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
