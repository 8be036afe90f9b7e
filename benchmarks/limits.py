"""A drop's capacity and stronger precoders on one core, each beside a plain NumPy version."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import Row, median_ms, on_cores, repeated
from linksim import Scenario
from linksim.plan import make_plan
from linksim.schemes.precoders import assigned_phases, power_allocation, thp
from linksim.schemes.precoders.design import Design
from linksim.schemes.precoders.phase_search import search_phases_numpy
from linksim.stages import Request, schedule
from linksim.theory import sum_capacity

_DROPS = 4
_GAP = 1e-4


def capacity_numpy(channel: np.ndarray, noise_variance: float) -> float:
    """Newton's method with a logarithmic barrier, over all the users at once."""
    rows, users = channel[:, 0], len(channel)
    gram, power, ones = (
        rows @ rows.conj().T / noise_variance,
        np.full(users, 1 / users),
        np.ones(users),
    )
    while True:
        system = np.eye(users) + gram * power
        products = np.linalg.solve(system, gram)
        slope = products.diagonal().real
        if (gap := slope.max() - power @ slope) < _GAP * np.log(2):
            return np.linalg.slogdet(system)[1] / np.log(2)
        barrier = 0.3 * gap / users
        curvature = np.abs(products) ** 2 + np.diag(barrier / power**2)
        step, even = np.linalg.solve(curvature, np.column_stack([slope + barrier / power, ones])).T
        step -= even * step.sum() / even.sum()
        power += step * min(1, 0.9 / np.max(-step / power))


def water_filled_numpy(channel: np.ndarray, noise_variance: float) -> np.ndarray:
    rows = channel.reshape(len(channel), -1)
    beams = np.linalg.pinv(rows)
    energy = np.linalg.norm(beams, axis=0) ** 2
    weights = beams * np.sqrt(power_allocation.water_fill(noise_variance * energy) / energy)
    return weights.reshape(*channel.shape[1:], -1)


def thp_numpy(channel: np.ndarray, noise_variance: float) -> np.ndarray:
    left, beams = channel[:, 0].copy(), np.zeros(channel[:, 0].shape, complex)
    for _ in range(len(left)):
        user = np.linalg.norm(left, axis=1).argmax()
        beams[user] = left[user].conj() / np.linalg.norm(left[user])
        left -= np.outer(left @ beams[user], beams[user].conj())
    return beams.T[None]


# name: ours, and the plain one. thp-mmse is plain NumPy as it stands.
_PAIRS: dict[str, tuple[Callable, Callable | None]] = {
    "capacity": (partial(sum_capacity, tolerance=_GAP), capacity_numpy),
    "zf-wf": (power_allocation.water_filled, water_filled_numpy),
    "stab-wf": (power_allocation.water_filled, water_filled_numpy),
    "wmmse": (power_allocation.wmmse, power_allocation.wmmse_numpy),
    "stab-wmmse": (power_allocation.wmmse, power_allocation.wmmse_numpy),
    "thp": (thp.thp, thp_numpy),
    "thp-mmse": (thp.thp_mmse, None),
    "stab-assigned": (
        assigned_phases.assigned,
        partial(assigned_phases.assigned, search=search_phases_numpy),
    ),
}


def _comparable(result: float | np.ndarray | Design) -> np.ndarray:
    """A capacity, or each user's share of the power."""
    if isinstance(result, float):
        return np.array(result)
    weights = result.weights if isinstance(result, Design) else result
    return np.linalg.norm(weights, axis=(0, 1)) ** 2 / np.linalg.norm(weights) ** 2


def limits() -> Iterator[Row]:
    job = make_plan(Scenario()).drafts[0]
    noise, drops = (
        job.snrs[0].noise_variance(1, 1),
        [job.link.cells[0].draw(n, job.link.waveform.clock()) for n in range(_DROPS)],
    )
    for name, pair in _PAIRS.items():
        cells = [drop.true if name.startswith("stab") else drop.true.spatial() for drop in drops]
        if name != "capacity":
            cells = [cell.take(schedule("sds", cell, Request())[0]) for cell in cells]
        channels = [cell.channel() for cell in cells]
        designs = {label: one for label, one in zip(("ours", "plain"), pair, strict=True) if one}
        found = [_comparable(design(channels[0], noise)) for design in designs.values()]
        if not np.allclose(found[0], found[-1], atol=2e-3):
            raise SystemExit(f"{name} and its plain version differ.")
        calls = {
            label: partial(_each, design, channels, noise) for label, design in designs.items()
        }
        with on_cores(1), threadpool_limits(1):
            ms = median_ms({label: repeated(call, 1, _DROPS) for label, call in calls.items()}, 3)
        yield f"ms a drop: {name}", ms["ours"], "<= 50" if name == "capacity" else "<= 20"
        if "plain" in ms:
            yield f"plain NumPy / ours: {name}", ms["plain"] / ms["ours"], ""


def _each(design: Callable, channels: list[np.ndarray], noise_variance: float) -> None:
    for channel in channels:
        design(channel, noise_variance)
