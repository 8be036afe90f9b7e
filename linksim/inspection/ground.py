"""Where a frame's power lands: a map of the ground under the cells."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from channels.downlink import Downlink
from channels.geometric import GeometricModel
from channels.geometry.cells import outline
from channels.geometry.paper import PaperGeometry
from channels.geometry.round import RoundGeometry
from channels.geometry.terminals import Terminals
from linksim.inspection.bench import Bench
from linksim.report.canvas import canvas, lay_out
from linksim.report.style import paper_style

_POINTS = 161
_RANGE_DB = 25


@dataclass(frozen=True)
class GroundMap:
    """Places are in km from our cell's centre."""

    along_km: np.ndarray
    """[point] of both axes."""
    power_db: np.ndarray
    """[y, x]: all streams together in line of sight, over the noise. NaN where out of view."""
    centres_km: np.ndarray
    """[cell, (x, y)], ours first."""
    users_km: list[np.ndarray]
    """For each cell that is not silent, [served user, (x, y)]."""


def ground_map(bench: Bench, half_width_km: float) -> GroundMap:
    """From the antennas' samples, so with any amplifiers; and with the elements' errors."""
    link, group = bench.link, bench.frame.group
    cells = _downlinks(bench)
    centres = [getattr(cell.terminals, "centre_m", (0, 0)) for cell in cells]
    users_km = []
    for served in group.cells:
        rng = served.channel.rng
        drawn = cells[rng.cell].terminals.draw(rng)
        users_km.append(_places_m(cells[0].geometry, drawn)[served.channel.candidates] / 1e3)
    centres_km, margin = np.array(centres) / 1e3, 1.5 if link.neighbours else 3
    reach_km = max(abs(centres_km).max() + margin * half_width_km, 1.1 * abs(users_km[0]).max(), 1)
    along_km = np.linspace(-reach_km, reach_km, _POINTS)
    samples = bench.without_tails(bench.probe.antenna_samples)
    if link.hardware and (calibration := link.hardware.calibration):
        samples = samples * calibration.gains(group.channel.rng)[:, None]
    # As few columns as give the same power in every direction.
    root = np.conj(np.linalg.qr(samples.conj().T, mode="r")).T / np.sqrt(samples.shape[1])
    power = np.array([_power(bench, root, 1e3 * along_km, 1e3 * y_km) for y_km in along_km])
    power_db = 10 * np.log10(np.maximum(power, 1e-300) / group.noise_variance[0])
    return GroundMap(along_km, power_db, centres_km, users_km)


def _downlinks(bench: Bench) -> list[Downlink]:
    return [cell.downlink for cell in bench.link.cells if isinstance(cell, GeometricModel)]


def _places_m(geometry: PaperGeometry | RoundGeometry, terminals: Terminals) -> np.ndarray:
    """[user, (x, y)], after any flight under `users.move`."""
    if not isinstance(geometry, PaperGeometry) and geometry.travelled_s:
        terminals = geometry.ground.flown(terminals, geometry.travelled_s)
    return np.column_stack([terminals.x_m, terminals.y_m])


def _power(bench: Bench, root: np.ndarray, x_m: np.ndarray, y_m: float) -> np.ndarray:
    downlink, zero = _downlinks(bench)[0], np.zeros(len(x_m))
    geometry, places = downlink.geometry, Terminals(x_m, zero + y_m, zero, zero, zero)
    paths = geometry.paths(places)
    seen = paths.elevation_deg > 0
    if not isinstance(geometry, PaperGeometry):
        seen &= geometry.scan_angle_deg(places) < 90
    field = downlink.array.steering(paths.spatial_frequency).astype(root.dtype) @ root
    return np.where(seen, downlink.gain(paths) ** 2 * np.vecdot(field, field).real, np.nan)


@paper_style()
def ground_figure(bench: Bench, half_width_km: float) -> Figure:
    figure, (axes,) = canvas([""], panel_in=(3.0, 3.0))
    found = ground_map(bench, half_width_km)
    top_db, reach_km = np.ceil(np.nanmax(found.power_db)), found.along_km[-1]
    image = axes.imshow(
        found.power_db,
        extent=(-reach_km, reach_km, -reach_km, reach_km),
        origin="lower",
        vmin=top_db - _RANGE_DB,
        vmax=top_db,
    )
    edge = outline(half_width_km, getattr(_downlinks(bench)[-1].terminals, "shape", "square"))
    for number, centre_km in enumerate(found.centres_km):
        corners = np.column_stack([edge.x_m, edge.y_m]) + centre_km
        axes.add_patch(Polygon(corners, fill=False, color="white", lw=0.4 if number else 1.2))
    x_km, y_km = found.users_km[0].T
    axes.scatter(
        x_km, y_km, s=12, c="#D55E00", ec="black", lw=0.4, label="our served users", zorder=3
    )
    if len(found.users_km) > 1:
        x_km, y_km = np.vstack(found.users_km[1:]).T
        axes.scatter(
            x_km, y_km, s=5, c="white", ec="black", lw=0.3, label="the neighbours'", zorder=2
        )
    axes.grid(False)
    flat = isinstance(_downlinks(bench)[0].geometry, PaperGeometry)
    axes.set(xlabel=f"{'x' if flat else 'East'} (km)", ylabel=f"{'y' if flat else 'North'} (km)")
    bar = figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.04, 1)), extend="min")
    bar.set_label("Received power over the noise (dB)")
    return lay_out(figure)
