"""Extra looks at a frame, each of which costs more transmissions or integrals."""

import numpy as np

from channels.kernels.rotation import rotate
from linksim.link.frame import Frame, Reception
from linksim.modem.error_probability import bit_error_probability
from linksim.records import Example
from linksim.waveform.matched import combine

_TRACED_USERS = 6
_TRACE_POINTS_PER_SNAPSHOT = 24


def split_powers(frame: Frame, data: np.ndarray) -> dict[str, np.ndarray]:
    """The powers [level, user] after combining, over the nominal noise, each part sent alone."""

    def through(symbols: np.ndarray) -> np.ndarray:
        return frame.receive(frame.propagate(frame.payload.radiate(symbols)))

    symbols = frame.with_pilots(data)
    wanted = np.empty_like(symbols)
    for user, alone in enumerate(np.eye(len(symbols), dtype=bool)):
        wanted[user] = through(symbols * alone[:, None])[user]
    variance = frame.group.noise_variance[:, None]
    return {
        "signal_power": _power(wanted) / variance,
        "interference_power": _power(through(symbols) - wanted) / variance,
        "noise_power": _power(frame.receive(frame.noise())) * np.ones_like(variance),
    }


def semi_analytic_ber(frame: Frame, reception: Reception, labels: np.ndarray) -> np.ndarray:
    """[level, user]: the BER of the noiseless received symbols, with the noise integrated."""
    assert reception.noiseless is not None and reception.correction is not None
    symbols = reception.correction[:, :, None] * reception.noiseless
    variance = reception.noise_variance[:, :, None]
    return bit_error_probability(frame.link.modulation, symbols, labels, variance).mean(axis=2)


def example(frame: Frame, data: np.ndarray) -> Example:
    """The first user's constellation before and after combining, and some users' Doppler phase."""
    link, clock, users = frame.link, frame.clock, frame.group.users
    radiated = frame.payload.radiate(frame.with_pilots(data))
    deviation = np.float32(np.sqrt(frame.group.noise_variance[0]))
    samples = frame.propagate(radiated.copy()) + deviation * frame.noise()
    in_turn = combine((-users.ephemeris).apply(samples, clock), link.pulse)
    before = rotate(in_turn[:1, : clock.symbols], -frame.doppler_cycles_per_symbol[:1])[0]
    before = before.astype(complex)

    # The phase is read off samples: a carrier is sent through the channel's Doppler.
    carrier = np.ones((len(users.true), clock.samples), np.complex64)
    carrier = (-users.ephemeris).apply(users.doppler.apply(carrier, clock), clock)
    spread = np.linspace(0, len(carrier) - 1, min(len(carrier), _TRACED_USERS)).round().astype(int)
    traced = np.argsort(users.residual.frequency_hz)[spread]
    first = clock.tail_symbols * clock.samples_per_symbol
    phase_cycles = np.unwrap(np.angle(carrier[traced, first:]), axis=1) / (2 * np.pi)
    last = clock.samples - 2 * first - 1
    instants = np.linspace(0, last, _TRACE_POINTS_PER_SNAPSHOT * clock.snapshots + 1).astype(int)
    return Example(
        before=before / np.sqrt(_power(before)),
        after=frame.send(data).symbols[0, 0],
        time_us=1e6 * instants / clock.sample_rate_hz,
        phase_cycles=phase_cycles[:, instants],
        snapshot_us=1e6 * clock.snapshot_s,
    )


def _power(symbols: np.ndarray) -> np.ndarray:
    return np.mean(np.abs(symbols.astype(complex)) ** 2, axis=-1)
