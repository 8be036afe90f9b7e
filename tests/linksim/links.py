"""Links and their records, for the tests of several folders."""

import numpy as np

from channels import PlanarArray
from linksim import Scenario
from linksim.plan import make_plan
from linksim.stages import Signatures

LINE_OF_SIGHT = Scenario(fading={"model": "none"}, run={"engine": "beam"})


def job_of(changes, base=LINE_OF_SIGHT):
    (job,) = make_plan(base.replace(changes)).jobs()
    return job


def records(changes, drops, base=LINE_OF_SIGHT):
    """[snr, drop, user]"""
    job = job_of(changes, base)
    return job.simulate(range(drops), range(len(job.configurations)))


def paths_now_and_reported(scenario, drop=0):
    model = job_of({"users.served": 1}, scenario).link.cells[0]
    then = model.downlink.earlier_paths(drop, model.csi.geometry, model.csi.age_s)
    return model.downlink.paths(drop), then


def db(value):
    return 10 * np.log10(value)


def normal(rng, *shape):
    return ((rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)).astype("c8")


def crowd(seed, users=40, nx=4, ny=3, snapshots=3, width=0.3):
    rng = np.random.default_rng(seed)
    directions, doppler = rng.uniform(-width, width, (users, 2)), rng.uniform(-0.8, 0.8, users)
    return Signatures(
        PlanarArray(nx, ny), snapshots, directions, doppler, rng.uniform(0.7, 1.3, users)
    )


def drop_rates(changes, drops, field="rate"):
    """[snr, drop]: the sum over the served users."""
    return np.nansum(records(changes, drops)[field], axis=2, dtype=float)


def standard_score(values, mean, standard_error):
    """Of the mean of `values` [drop], against a reference rounded to 0.01."""
    ours = values.std(ddof=1) / np.sqrt(len(values))
    return (values.mean() - mean) / np.hypot(ours, standard_error + 0.005)


def assert_measured_as_predicted(found, pulse_db=0.02):
    """Measured over predicted SINR is 1, within four standard errors and the pulse's ISI."""
    found = found[found["candidate"] >= 0]
    expected = found["sinr_analytic"].astype(float)
    weight = expected / (expected + 2)
    ratio = np.average(found["sinr"] / expected, weights=weight)
    tolerance_db = db(1 + 4 / np.sqrt(np.sum(weight * found["symbols"]))) + pulse_db
    assert abs(db(ratio)) < tolerance_db
    return tolerance_db
