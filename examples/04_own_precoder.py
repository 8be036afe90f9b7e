"""Try a precoder, a scheduler and a fading model of your own beside the built-in ones."""

import numpy as np

import channels
import linksim


def equal_power_zf(channel, noise_variance):
    """ZF that gives each user the same power, not the same SINR."""
    users, snapshots, elements = channel.shape
    weights = np.linalg.pinv(channel.reshape(users, -1))
    return (weights / np.linalg.norm(weights, axis=0)).reshape(snapshots, elements, users)


def spread_in_doppler(candidates, request):
    """One group, evenly spaced in the order of their Doppler."""
    order = np.argsort(candidates.doppler_cycles % 1)
    return [order[np.linspace(0, len(order), request.served, endpoint=False).astype(int)]]


def at_random(candidates, request):
    """Any users. The request's generator gives the same ones on any threads or workers."""
    return [request.generator.choice(len(candidates), request.served, replace=False)]


def regularised(channel, noise_variance):
    """The built-in rzf: `noise_variance` is on the channel's scale, for a total power of 1."""
    users, snapshots, elements = channel.shape
    rows = channel.reshape(users, -1)
    gram = rows @ rows.conj().T + users * noise_variance * np.eye(users)
    return np.linalg.solve(gram, rows).conj().T.reshape(snapshots, elements, users)


def phase_jitter(scattering, clock, streams):
    """One tap, whose phase is off by 0.1 rad RMS in each snapshot."""
    generator = streams.generator("jitter", clock.frame)
    phase = generator.normal(0, 0.1, (scattering.candidate.max() + 1, 1, clock.snapshots))
    gain = np.exp(1j * phase[scattering.candidate])
    return channels.Taps(gain, delay_s=np.zeros((len(gain), 1)))


scenario = linksim.Scenario(
    schemes=["stab", "equal", "equal+spread", "equal+sds", "stab+sds", "loaded+random"],
    fading={"model": "jitter"},
    run={"drops": 20, "engine": "beam"},
)
results = linksim.run(
    scenario,
    precoders={
        "equal": linksim.Precoder(equal_power_zf, space_time=True, uses_noise=False),
        "loaded": regularised,
    },
    schedulers={"spread": spread_in_doppler, "random": at_random},
    fading_models={"jitter": phase_jitter},
)
columns = ["scheme", "sum_rate", "sum_rate_low", "sum_rate_high", "jain_fairness"]
print(linksim.summary_table(results)[columns].to_string(index=False))
