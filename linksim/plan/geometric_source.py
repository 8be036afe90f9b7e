"""The built-in channel of a sweep point, from its array, geometry, terminals and fading."""

from dataclasses import dataclass
from itertools import repeat

from channels.arrays.planar import PlanarArray
from channels.base import ChannelModel
from channels.clock import FrameClock
from channels.csi import CsiErrors
from channels.downlink import Downlink
from channels.fading.scattering import FadingModel
from channels.geometric import GeometricModel
from channels.geometry.cells import grid_places
from channels.geometry.paths import SPEED_OF_LIGHT_MPS
from linksim.link.model import Link
from linksim.plan.antenna import require_covered, warn_of_grating_lobes
from linksim.plan.channel_source import ChannelSource, Facts
from linksim.plan.idle_keys import warn_of_fading
from linksim.plan.neighbours import neighbour_cells
from linksim.plan.ranges import check_ranges
from linksim.plan.satellite_facts import satellite_facts
from linksim.plan.satellites import build_satellites, with_further_satellites
from linksim.plan.site import Site, link_budget, site_facts, surroundings
from linksim.plan.site_checks import bounding_directions
from linksim.satellites.base import Satellites
from linksim.scenario import Scenario
from linksim.theory.regimes import operating_point


@dataclass(frozen=True)
class GeometricSource(ChannelSource):
    site: Site
    fading_model: FadingModel
    further: tuple[Site, ...] = ()
    """The same cell under each further satellite."""

    @property
    def candidates(self) -> int:
        return self.site.candidates

    @property
    def is_empty(self) -> bool:
        return self.site.is_empty

    @property
    def elements(self) -> int:
        return self.array.elements

    @property
    def array(self) -> PlanarArray:
        return self.site.array

    @property
    def round_trip_s(self) -> float:
        return 2 * float(self.site.centre.slant_range_m[0]) / SPEED_OF_LIGHT_MPS

    def cells(self, point: Scenario, clock: FrameClock) -> tuple[GeometricModel, ...]:
        site, csi, array = self.site, point.csi, self.site.array
        ours = Downlink(
            site.geometry,
            site.terminals,
            array,
            self.fading_model,
            surroundings(point),
            satellite_doppler=True,
            seed=point.seed,
            doppler_span_hz=1 / clock.snapshot_s if point.users.doppler == "uniform" else None,
        )
        errors = CsiErrors(
            (csi.angle_error / array.bins[0], csi.angle_error / array.bins[1]),
            csi.doppler_error / (clock.snapshots * clock.snapshot_s),
            csi.ephemeris_error_hz,
            csi.ephemeris_rate_error_hz_s,
            csi.age_ms / 1e3,
            site.reported_geometry,
        )
        cells = ours, *neighbour_cells(point, site, ours)
        if array.pattern.may_have_gaps or len(array.grating_offsets):
            bounds = [bounding_directions(cell) for cell in cells]
            for number, directions in enumerate(bounds):
                require_covered(array, directions, "a neighbour" if number else "every terminal")
            warn_of_grating_lobes(array, bounds)
        places = (0, 0), *grid_places(point.neighbours.rings, point.geometry.cell_shape)
        first, *neighbours = map(GeometricModel, cells, repeat(errors), places)
        return with_further_satellites(point, first, site, self.further), *neighbours

    def satellites(self, point: Scenario, cells: tuple[ChannelModel, ...]) -> Satellites:
        return build_satellites(point, cells)

    def snr_db(self, point: Scenario) -> float:
        return link_budget(point, self.site).snr_db + self._element_gain_dbi

    def facts(self, point: Scenario, link: Link) -> Facts:
        site, array, clock = self.site, self.site.array, link.waveform.clock()
        facts = site_facts(point, site)
        if point.users.doppler == "uniform":
            facts["max_doppler_hz"] = 0.5 / clock.snapshot_s
        warn_of_fading(point)
        check_ranges(point, site, link, float(facts["max_doppler_hz"]))
        facts |= {"element_gain_dbi": self._element_gain_dbi, "fading_model": point.fading.model}
        if array.is_rectangular_grid:  # the paper's regimes are stated for no other
            facts |= self._regime_facts(point, link.request.served, clock.snapshots)
        errors = point.csi.model_dump(exclude={"propagate_orbit"})
        facts |= self._fading_facts(point) | satellite_facts(point, link, self.further)
        return facts | {f"csi_{name}": value for name, value in errors.items() if value}

    @property
    def _element_gain_dbi(self) -> float:
        return float(self.site.array.element_gain_db(self.site.centre.spatial_frequency)[0])

    def _regime_facts(self, point: Scenario, served: int, snapshots: int) -> Facts:
        array, share = self.site.array, 1 if point.users.file else point.users.hotspot_fraction
        occupied = self.site.resolution_bins * share
        regime = operating_point(array.nx, array.ny, served, snapshots, occupied)
        exponents = {"p": regime.p, "q": regime.q, "r": regime.r, "delta": regime.delta}
        return {
            "spatial_regime": regime.spatial_regime,
            "space_doppler_regime": regime.space_doppler_regime,
            "users_per_spatial_bin": regime.spatial_load,
            "users_per_space_doppler_bin": regime.space_doppler_load,
            **{f"exponent_{name}": one for name, one in exponents.items() if one is not None},
        }

    def _fading_facts(self, point: Scenario) -> Facts:
        """Only those that the model uses."""
        facts: Facts = dict(surroundings(point).facts(float(self.site.centre.elevation_deg[0])))
        model, drawn = point.fading.model, point.fading.environment is not None
        if not model.startswith("ntn-tdl"):
            del facts["delay_spread_ns"]
        if model in ("none", "ntn-tdl-a", "ntn-tdl-b") or (
            model.startswith("ntn-tdl") and not drawn
        ):
            del facts["k_factor_db"]
        if not drawn:
            del facts["shadowing_sigma_db"]
        return facts
