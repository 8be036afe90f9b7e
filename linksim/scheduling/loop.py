"""Run drops interval by interval. Each interval is scheduled, precoded, sent and measured.

All state lives inside a drop, so drops stay independent of each other.
"""

from collections import deque
from collections.abc import Sequence

import numpy as np

from linksim.link.model import Link, SnrPoint
from linksim.link.simulate import serve
from linksim.link.traffic import Interval
from linksim.modem.traffic import Modem
from linksim.records import USER_DTYPE, blank_records
from linksim.scheduling.outer_loop import OuterLoopLinkAdaptation
from linksim.scheduling.slots import Timetable
from linksim.scheduling.totals import Totals

_INTERVALS_AT_ONCE = 64
"""Errors are counted at least this often, which bounds the memory."""


def simulate_intervals(link: Link, snrs: list[SnrPoint], drops: Sequence[int]) -> np.ndarray:
    """Records [snr, drop, user]: one for each terminal that was ever served."""
    records = blank_records(len(snrs), len(drops), link.users)
    for position, drop in enumerate(drops):
        rows = _Drop(link, snrs, drop).run()
        records[:, position, : rows.shape[1]] = rows
    return records


class _Drop:
    def __init__(self, link: Link, snrs: list[SnrPoint], drop: int) -> None:
        assert link.intervals
        self._link, self._snrs, self._intervals = link, len(snrs), link.intervals
        self._timetable, self._modem = Timetable(link, snrs, drop), Modem(link.demapper)
        self._totals = Totals(len(snrs), link.candidates)
        self._uncounted: list[tuple[int, np.ndarray]] = []
        """Intervals' numbers and records, whose blocks may still wait for the decoder."""
        self._unacknowledged: deque[tuple[int, np.ndarray]] = deque()
        """Those that are decoded, while their acknowledgements are on their way up."""
        self._outer_loop = None
        if link.adaptation and self._intervals.outer_loop_step_db:
            settings = self._intervals.outer_loop_step_db, link.adaptation.target_bler
            self._outer_loop = OuterLoopLinkAdaptation(link.candidates, *settings)

    def run(self) -> np.ndarray:
        count = self._link.frames // self._intervals.frames
        for number in range(count):
            if self._link.code:
                self._take_acknowledgements(number - 1 - self._intervals.round_trip)
            self._serve(number)
            if len(self._uncounted) >= _INTERVALS_AT_ONCE:
                self._count()
        self._count()
        return self._totals.records(count)

    def _serve(self, number: int) -> None:
        if not (group := self._timetable.group(number)):
            return
        link, length, users = self._link, self._intervals.frames, group.channel.candidates
        interval = Interval(
            range(number * length, (number + 1) * length),
            report_age_frames=self._intervals.round_trip * length,
            back_off_db=self._outer_loop.back_off_db[users] if self._outer_loop else None,
        )
        rows = blank_records(self._snrs, group.users)
        serve(link, group, interval, self._modem, rows)
        self._uncounted.append((number, rows))
        # Coded bits count as delivered until the satellite hears otherwise.
        if link.code:
            bits = np.prod(self._blocks_and_their_bits(rows[0]), axis=0)
        else:
            rate = np.where(np.isnan(rows["rate"]), rows["rate_analytic"], rows["rate"])[0]
            bits = np.maximum(rate, 0) * self._channel_uses
        self._timetable.delivered_bits[0, users] += bits

    def _take_acknowledgements(self, latest: int) -> None:
        """Of the intervals up to `latest`."""
        if self._uncounted and self._uncounted[0][0] <= latest:
            self._count()
        while self._unacknowledged and self._unacknowledged[0][0] <= latest:
            rows = self._unacknowledged.popleft()[1][0]
            lost = rows["block_errors"] * self._blocks_and_their_bits(rows)[1]
            self._timetable.delivered_bits[0, rows["candidate"]] -= lost
            if self._outer_loop:
                self._outer_loop.update(rows)

    def _count(self) -> None:
        if not self._uncounted:
            return
        self._modem.flush()
        rows = np.concatenate([one for _, one in self._uncounted], axis=1, dtype=USER_DTYPE)
        if self._link.code:
            good = rows["blocks"] - rows["block_errors"]
            rows["goodput"] = good * self._blocks_and_their_bits(rows)[1] / self._channel_uses
            self._unacknowledged.extend(self._uncounted)
        self._totals.add(rows)
        self._uncounted = []

    def _blocks_and_their_bits(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The whole codewords in an interval, and each one's information bits."""
        link = self._link
        assert link.code
        symbols = self._intervals.frames * link.data_symbols
        if not link.adaptation:
            blocks = symbols * link.modulation.bits_per_symbol // link.code.coded_bits
            return np.full(rows.shape, blocks), np.full(rows.shape, link.code.info_bits)
        length, info_bits = link.adaptation.symbols_and_info_bits[:, rows["mcs"]]
        return symbols // length, info_bits

    @property
    def _channel_uses(self) -> int:
        clock = self._link.waveform.clock()
        return self._intervals.frames * clock.snapshots * clock.symbols
