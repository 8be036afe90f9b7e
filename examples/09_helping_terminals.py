"""Write precoders that need the terminals' help: one with a modulo, one with assigned turns."""

import numpy as np

import linksim


def thp_as_scheduled(channel, noise_variance):
    """Each beam avoids the earlier users. The first hears no other, so it needs no modulo."""
    beams, _ = np.linalg.qr(channel[:, 0].conj().T)
    return linksim.Design(beams[None], modulo_order=range(1, len(channel)))


def turns_in_rotation(channel, noise_variance):
    """Zero forcing over L orthogonal turns, dealt out to the users."""
    users, snapshots, elements = channel.shape
    cycles = np.arange(users) % snapshots / snapshots
    turned = channel[:, :1] * np.exp(2j * np.pi * np.outer(cycles, range(snapshots)))[..., None]
    weights = np.linalg.pinv(turned.reshape(users, -1)).reshape(snapshots, elements, users)
    return linksim.Design(weights, turn_cycles=cycles)


scenario = linksim.Scenario(
    schemes=["thp+sus", "my-thp+sus", "stab+sus", "my-turns+sus"],
    users={"served": 15, "max_speed_mps": 0},  # with no Doppler, plain STAB has no signatures
    fading={"model": "none"},
    run={"drops": 10, "engine": "beam", "capacity": True},
)
results = linksim.run(
    scenario,
    precoders={
        "my-thp": linksim.Precoder(thp_as_scheduled, modulo=True, uses_noise=False),
        "my-turns": linksim.Precoder(turns_in_rotation, space_time=True, uses_noise=False),
    },
)
columns = ["scheme", "sum_rate", "sum_rate_analytic", "sum_capacity"]
print(linksim.summary_table(results)[columns].to_string(index=False))
