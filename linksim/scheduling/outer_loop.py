"""Outer-loop link adaptation (OLLA): a back-off that holds each terminal's BLER at its target."""

import numpy as np

MOST_BACK_OFF_DB = 20.0
"""Either way. Past the first or the last MCS, a back-off would otherwise grow without end."""


def stable_step_db(blocks_in_flight: float) -> float:
    """The largest step at which the loop is stable even in white noise, and at most 0.5 dB.

    The back-off's error e follows de/dn = −g e(n − D) over blocks n, of which D are in flight.
    That is stable while g D < π / 2. Here g = step × slope / (1 − target), and in white noise the
    BLER's slope is about 0.35 per dB at a target of 0.1. So step × D may be 4 dB. Fading
    flattens the slope, which leaves a margin.
    """
    return min(4 / blocks_in_flight, 0.5)


class OuterLoopLinkAdaptation:
    """A failed block raises the back-off by a step, and a good one lowers it by t / (1 − t) steps.

    So the back-off stands still when a share t of the blocks fail.
    """

    def __init__(self, candidates: int, step_db: float, target_bler: float) -> None:
        self.back_off_db = np.zeros(candidates)
        self._up_db, self._down_db = step_db, step_db * target_bler / (1 - target_bler)

    def update(self, rows: np.ndarray) -> None:
        """Take the acknowledgements in one interval's records [user].

        A terminal under the lowest MCS sends nothing to acknowledge. While it has a back-off, that
        counts as one good block, so that it is tried again.
        """
        failed, users = rows["block_errors"], rows["candidate"]
        good = np.maximum(rows["blocks"], self.back_off_db[users] > 0) - failed
        moved = self.back_off_db[users] + self._up_db * failed - self._down_db * good
        self.back_off_db[users] = np.clip(moved, -MOST_BACK_OFF_DB, MOST_BACK_OFF_DB)
