"""Which of a file's satellites stand highest over a cell."""

import statistics
import warnings
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np
from sgp4.api import SatrecArray, jday
from skyfield.sgp4lib import theta_GMST1982

from channels.errors import InputWarning
from channels.geometry.catalogue import histories
from channels.geometry.earth import Ground
from channels.geometry.mean_elements import ElementSet
from channels.geometry.orbit import decay_time, is_down, sgp4_model
from channels.geometry.time_systems import timescale

_NAMED = 3


class Constellation:
    """Every satellite of an elements file. `source` starts each message."""

    def __init__(self, sets: Sequence[ElementSet], source: str) -> None:
        satellites = histories(sets)
        self.source = source
        self._sets = [one for history in satellites for one in history]
        self._satellite = np.repeat(range(len(satellites)), list(map(len, satellites)))  # [set]
        self._satellite_of = dict(zip(self._sets, self._satellite, strict=True))
        self._epoch_s = np.array([one.epoch.timestamp() for one in self._sets])
        self._models = SatrecArray(list(map(sgp4_model, self._sets)))
        self._survey = lru_cache(maxsize=2**14)(self._look)
        median = statistics.median_low(max(one.epoch for one in own) for own in satellites)
        self.epoch = (median + timedelta(seconds=0.5)).replace(microsecond=0)
        """The median of the satellites' newest epochs, to the second. One stray cannot move it."""

    def highest(
        self,
        ground: Ground,
        time: datetime,
        min_elevation_deg: float,
        count: int,
        besides: ElementSet | None = None,
    ) -> list[ElementSet]:
        """At most `count` satellites in view of the cell centre, highest first.

        Each is given by its set nearest `time`. Those with no position are left out with a warning.
        """
        in_view, down = self._survey(ground, time, min_elevation_deg)
        found: list[ElementSet] = []
        lost = [self._sets[index] for index in down]
        excluded = self._satellite_of.get(besides) if besides else None
        for index in in_view:
            if len(found) == count:
                break
            if self._satellite[index] != excluded:
                elements = self._sets[index]
                (lost if decay_time(elements, time) else found).append(elements)
        if lost:
            names = ", ".join(one.name for one in lost[:_NAMED])
            more = f" and {len(lost) - _NAMED} more" * (len(lost) > _NAMED)
            warnings.warn(
                f"{self.source}: left out at times when the orbit has decayed, or SGP4 cannot "
                f"follow it: {names}{more}.",
                InputWarning,
                stacklevel=2,
            )
        return found

    def _look(
        self, ground: Ground, time: datetime, min_elevation_deg: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The indices of the sets in view, highest first, and of those with no position."""
        order = np.lexsort((np.abs(self._epoch_s - time.timestamp()), self._satellite))
        nearest = order[np.diff(self._satellite, prepend=-1) > 0]  # [satellite]
        day, fraction = jday(*time.timetuple()[:5], time.second + time.microsecond / 1e6)
        errors, teme_km, _ = self._models.sgp4(np.array([day]), np.array([fraction]))
        teme_km, down = teme_km[nearest, 0], is_down(errors[nearest, 0], teme_km[nearest, 0])

        # SGP4's frame differs from the Earth's by the sidereal angle, so the cell is turned by it.
        clock = timescale().from_datetime(time)
        angle, _ = theta_GMST1982(clock.whole, clock.ut1_fraction)
        cos, sin = np.cos(angle), np.sin(angle)
        rotation = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        line_m = 1e3 * teme_km[~down] - rotation @ ground.centre_m
        sine = line_m @ (rotation @ ground.axes[:, 2]) / np.linalg.norm(line_m, axis=1)
        above = sine > np.sin(np.radians(min_elevation_deg))
        return nearest[~down][above][np.argsort(-sine[above], kind="stable")], nearest[down]
