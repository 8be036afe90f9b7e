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
    """[level, drop, user]"""
    job = job_of(changes, base)
    return job.simulate(range(drops), range(len(job.cells)))


def paths_now_and_reported(scenario, drop=0):
    link = job_of({"users.served": 1}, scenario).link
    then = link.downlink.earlier_paths(drop, link.csi.geometry, link.csi.age_s)
    return link.downlink.paths(drop), then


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
