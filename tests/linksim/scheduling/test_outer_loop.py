"""The outer loop holds the BLER at its target, where the sounding alone does not."""

import numpy as np
import pytest
from links import LINE_OF_SIGHT, job_of, records

import linksim
from linksim.records import blank_records
from linksim.scheduling.outer_loop import OuterLoopLinkAdaptation

FADED = {"schemes": ["zf"], "array.nx": 1, "array.ny": 1, "users.candidates": 1, "users.served": 1}
FADED |= {"geometry.cell_half_width_km": 0, "link.esn0_db": 14, "waveform.samples_per_symbol": 1}
FADED |= {"fading.model": "snapshot", "fading.k_factor_db": 10, "stab.snapshot_us": 208}
FADED |= {"coding.mcs": "auto", "coding.decoder": "layered", "coding.round_trip_ms": 0.4}
FADED |= {"run.duration_ms": 60}
LOOP = {"coding.outer_loop": True}


@pytest.mark.parametrize(
    ("changes", "is_met"),
    [
        (LOOP, True),
        (LOOP | {"schemes": ["zf+pf"], "users.candidates": 2, "receiver.sync": "pilots"}, True),
        ({"schemes": ["zf+rr"]}, False),
    ],
)
def test_the_bler_is_within_a_fifth_of_its_target_only_with_the_loop(changes, is_met):
    found = records(FADED | changes, 1)
    bler = found["block_errors"].sum() / found["blocks"].sum()
    assert 0.08 < bler < 0.12 if is_met else bler > 0.2


def test_the_default_step_is_4_db_over_the_blocks_in_flight():
    # A frame of 1248 symbols holds 7 codewords of 64-QAM, and a round trip of 0.4 ms two frames.
    assert job_of(FADED | LOOP).link.intervals.outer_loop_step_db == pytest.approx(4 / (7 * 3))
    given = FADED | LOOP | {"coding.outer_loop_step_db": 1}
    assert job_of(given).link.intervals.outer_loop_step_db == 1


def test_a_terminal_that_is_sent_nothing_loses_its_back_off_but_gains_no_credit():
    loop, rows = OuterLoopLinkAdaptation(2, 0.9, 0.1), blank_records(1, 2)[0]
    rows["candidate"], loop.back_off_db[0] = [0, 1], 1
    loop.update(rows)
    np.testing.assert_allclose(loop.back_off_db, [0.9, 0])


def test_a_loop_that_has_not_settled_is_told_to_run_longer():
    brief = {"run.duration_ms": 2, "run.drops": 30, "coding.outer_loop_step_db": 0.01}
    with pytest.warns(linksim.InputWarning, match="missed its target.*has not settled"):
        linksim.run(LINE_OF_SIGHT.replace(FADED | LOOP | brief))
