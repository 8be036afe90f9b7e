"""The most memory that one drop holds at once."""

import tracemalloc

from linksim.plan.jobs import Job


def peak_bytes(job: Job) -> int:
    tracemalloc.start()
    try:
        job.simulate(range(1), [0])
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
