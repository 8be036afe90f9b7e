"""Where the vehicles of a time series are at any time."""

from dataclasses import dataclass, replace

import numpy as np

from channels.files.terminals import Vehicles
from channels.geometry.earth import Ground
from channels.geometry.terminals import ListedTerminals, Terminals

GAP_S = 600.0
"""The longest time that is interpolated across, and for which a report is taken to hold."""
_FASTEST_MPS = 400.0


def reach_m(half_width_m: float) -> float:
    """How far from a cell's centre, in x or y, a report can still put a vehicle in the cell."""
    return 1.16 * half_width_m + _FASTEST_MPS * GAP_S  # 1.16 covers a hexagon's corners


@dataclass(frozen=True)
class Tracks:
    """Reports in the order of vehicle and time. Arrays are [report]."""

    vehicles: Vehicles
    ground: Ground
    rows: np.ndarray
    owner: np.ndarray
    time_s: np.ndarray
    """NaN for a vehicle that has no times, and is there at all of them."""
    reported: Terminals
    """With NaN for a speed or a heading that is not available."""

    @classmethod
    def of(cls, vehicles: Vehicles, ground: Ground) -> "Tracks":
        reports = vehicles.reports
        timed = np.isfinite(reports.time_s)
        groups = [[row for row in own if timed[row]] or own[-1:] for own in vehicles.rows]
        rows = np.concatenate(groups)
        owner = np.repeat(np.arange(len(groups)), list(map(len, groups)))
        rows = rows[np.lexsort((np.isfinite(reports.speed_mps[rows]), reports.time_s[rows], owner))]
        speed_mps = reports.speed_mps[rows]
        heading_rad = np.radians(reports.track_deg[rows])
        heading_rad[(speed_mps == 0) & np.isnan(heading_rad)] = 0
        speed_mps[np.isnan(heading_rad)] = np.nan
        x_m, y_m = vehicles.places_m(rows, ground)
        reported = Terminals(x_m, y_m, reports.altitude_m[rows], speed_mps, heading_rad)
        return cls(vehicles, ground, rows, owner, reports.time_s[rows], reported)

    def at(
        self, now_s: float, interpolate: bool, recent_only: bool, reach_m: float = np.inf
    ) -> ListedTerminals:
        """Each vehicle at its latest report, or with `interpolate` at its place at that time.

        With `recent_only`, nothing depends on a report over `GAP_S` away or beyond `reach_m`. A
        file therefore gives the same terminals as any excerpt that has the other reports.
        """
        ahead_s = np.nan_to_num(self.time_s - now_s)
        near = np.maximum(abs(self.reported.x_m), abs(self.reported.y_m)) <= reach_m
        usable = np.flatnonzero(near & (abs(ahead_s) <= GAP_S) | (not recent_only))
        if not len(usable):
            return ListedTerminals(self.reported.only(usable), usable, (), self.vehicles.layout)
        _, first, count = np.unique(self.owner[usable], return_index=True, return_counts=True)
        past = np.add.reduceat(ahead_s[usable] <= 0, first, dtype=int)
        after = first + np.minimum(past, count - 1)
        before = first + np.maximum(past - 1, 0)
        if interpolate:
            # At its last report, a vehicle is at the end of its last leg.
            before -= (past == count) & (count > 1) & (ahead_s[usable[after]] == 0)
            found = self._between(usable[before], usable[after], ahead_s)
        else:
            found = _with_zeros(self.reported.only(usable[before]))
        own = np.split(self.rows[usable], first[1:])
        order = np.argsort([rows.min() for rows in own])
        names = tuple(self.vehicles.name(sorted(own[index])) for index in order)
        lines = np.array(self.vehicles.reports.table.lines)[self.rows[usable[before[order]]]]
        return ListedTerminals(found.only(order), lines, names * any(names), self.vehicles.layout)

    def _between(self, before: np.ndarray, after: np.ndarray, ahead_s: np.ndarray) -> Terminals:
        """Linear between two reports; across a gap, by dead reckoning from the nearer one."""
        span_s = ahead_s[after] - ahead_s[before]
        joined = (span_s > 0) & (span_s <= GAP_S)
        span_s = np.where(joined, span_s, 1)
        share = np.where(joined, -ahead_s[before] / span_s, 0)
        a, b = self.reported.only(before), self.reported.only(after)
        a = replace(a, altitude_m=np.where(np.isnan(a.altitude_m), b.altitude_m, a.altitude_m))
        b = replace(b, altitude_m=np.where(np.isnan(b.altitude_m), a.altitude_m, b.altitude_m))

        def mixed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
            return first + share * (second - first)

        velocity = mixed(*(one.speed_mps * np.exp(1j * one.heading_rad) for one in (a, b)))
        along = Terminals(
            mixed(a.x_m, b.x_m),
            mixed(a.y_m, b.y_m),
            mixed(a.altitude_m, b.altitude_m),
            mixed(a.speed_mps, b.speed_mps),
            np.angle(velocity) % (2 * np.pi),
        )
        start_m, end_m = (self.ground.place(_with_zeros(one), 0)[0] for one in (a, b))
        leg_mps = self.ground.north_and_east(_with_zeros(along), end_m - start_m) / span_s
        from_leg = replace(
            along, speed_mps=abs(leg_mps), heading_rad=np.angle(leg_mps) % (2 * np.pi)
        )
        along = _where(np.isnan(velocity), from_leg, along)
        nearer = np.where(abs(ahead_s[after]) < abs(ahead_s[before]), after, before)
        reckoned = self.ground.flown(
            _with_zeros(self.reported.only(nearer)), np.clip(-ahead_s[nearer], -GAP_S, GAP_S)
        )
        return _where(joined, _with_zeros(along), reckoned)


def _with_zeros(terminals: Terminals) -> Terminals:
    return Terminals(*map(np.nan_to_num, vars(terminals).values()))


def _where(mask: np.ndarray, a: Terminals, b: Terminals) -> Terminals:
    return Terminals(*(np.where(mask, vars(a)[name], vars(b)[name]) for name in vars(a)))
