"""A stand-in for linksim.plan whose drops have known statistics and cost microseconds.

Each drop's SINR is `link.tx_power_dbm - 36` dB, times a unit exponential for the scheme `zf`.
Bit errors are binomial at the exact QPSK rate. As a script it runs SCENARIO into OUT.
"""

import os
import sys
import time
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace

import numpy as np
from scipy.special import erfc

import linksim
from channels.streams import Streams
from linksim.records import Example, blank_records

SYMBOLS = 312
run = partial(linksim.run, plots=False)


def qpsk_ber(sinr):
    return erfc(np.sqrt(sinr / 2)) / 2


def draw(rng, sinr, users, bits_per_symbol=2):
    """Records [drop, user] of drops whose users all have the SINR [drop]."""
    records = blank_records(len(sinr), users)
    true = np.broadcast_to(sinr[:, None], records.shape)
    noise = rng.normal(size=(2, *records.shape)) / np.sqrt(2 * SYMBOLS)
    measured = (np.sqrt(true) + noise[0]) ** 2 + noise[1] ** 2 - 1 / SYMBOLS
    records["candidate"], records["time_share"] = np.arange(users), 1
    records["sinr"], records["rate"] = measured, np.log2(1 + measured)
    for kind in ("analytic", "ideal"):
        records[f"sinr_{kind}"], records[f"rate_{kind}"] = true, np.log2(1 + true)
    records["evm"], records["symbols"] = 1 / np.sqrt(true + 1e-6), SYMBOLS
    if bits_per_symbol:
        records["ber_analytic"] = records["ber_semi_analytic"] = ber = qpsk_ber(true)
        records["bits"] = 2 * SYMBOLS
        records["bit_errors"] = records["symbol_errors"] = rng.binomial(2 * SYMBOLS, ber)
        records["symbol_errors"] = np.minimum(records["symbol_errors"], SYMBOLS)
    return records


@dataclass
class Job:
    configurations: tuple
    users: int
    seconds_per_drop: float

    def simulate(self, drops, active):
        time.sleep(self.seconds_per_drop * len(drops))
        return np.array(
            [[self._drop(self.configurations[i], drop) for drop in drops] for i in active]
        )

    def _drop(self, configuration, drop):
        point = configuration.point
        rng = Streams(point.seed, drop).generator("fake")
        fade = rng.exponential(size=1) if configuration.scheme == "zf" else np.ones(1)
        sinr = 10 ** (point.link.tx_power_dbm / 10 - 3.6) * fade
        return draw(rng, sinr, self.users, point.waveform.modulation != "gaussian")[0]

    def example(self, position):
        symbols = np.full(self.users, self.configurations[-1].point.link.tx_power_dbm + 1j)
        return Example(symbols, symbols.conj(), np.arange(5.0), np.ones((2, 5)), 52.0)


def make_plan(scenario, extensions=None, quiet=False):
    groups = {}
    for position, scheme in enumerate(scenario.schemes):
        for index, point in scenario.points():
            facts = {"sinr_floor": 1 / SYMBOLS, "tx_power_dbm": point.link.tx_power_dbm}
            facts |= {"frames_per_drop": 1, "drop_memory_gb": 0.01}
            facts |= {"candidates": point.users.candidates, "repetitions": 1, "pilot_overhead": 0}
            facts |= {"regime": "dense", "alpha": 0.5} if scheme == "zf" else {}
            configuration = SimpleNamespace(
                index=(position, *index), scheme=scheme, point=point, facts=facts
            )
            rest = point.replace({"link.tx_power_dbm": 0}).model_dump_json()
            groups.setdefault((scheme, rest), []).append(configuration)
    pause = float(os.environ.get("FAKE_SECONDS_PER_DROP", 0))
    jobs = [
        Job(tuple(configurations), configurations[0].point.users.served, pause)
        for configurations in groups.values()
    ]
    users = max(job.users for job in jobs)
    return SimpleNamespace(scenario=scenario, users=users, jobs=lambda: jobs, excerpts={})


if __name__ == "__main__":
    import fake_link

    sys.modules["linksim.plan"] = fake_link
    run(
        *sys.argv[1:3],
        workers=int(sys.argv[3]),
        progress=lambda done, total: print(done, total, flush=True),
    )
