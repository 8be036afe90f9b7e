"""Write two precoders in which the terminals take part: THP, and assigned phases."""

import numpy as np

import linksim


def thp_as_scheduled(channel, noise_variance):
    """Each beam avoids the earlier users. The first hears no other, so it needs no modulo."""
    beams, _ = np.linalg.qr(channel[:, 0].conj().T)
    return linksim.Design(beams[None], modulo_order=range(1, len(channel)))


def assigned_phases(channel, noise_variance):
    """Zero forcing over L orthogonal phase rotations, dealt out to the users."""
    users, snapshots, elements = channel.shape
    cycles = np.arange(users) % snapshots / snapshots
    rotated = channel[:, :1] * np.exp(2j * np.pi * np.outer(cycles, range(snapshots)))[..., None]
    weights = np.linalg.pinv(rotated.reshape(users, -1)).reshape(snapshots, elements, users)
    return linksim.Design(weights, turn_cycles=cycles)


scenario = linksim.Scenario(
    schemes=["thp+sus", "my-thp+sus", "stab+sus", "my-phases+sus"],
    users={"served": 15, "max_speed_mps": 0},  # with no Doppler, plain STAB has no signatures
    fading={"model": "none"},
    run={"drops": 10, "engine": "beam", "capacity": True},
)
results = linksim.run(
    scenario,
    precoders={
        "my-thp": linksim.Precoder(thp_as_scheduled, modulo=True, uses_noise=False),
        "my-phases": linksim.Precoder(assigned_phases, space_time=True, uses_noise=False),
    },
)
columns = ["scheme", "sum_rate", "sum_rate_analytic", "sum_capacity"]
print(linksim.summary_table(results)[columns].to_string(index=False))
