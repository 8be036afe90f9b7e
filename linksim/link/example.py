"""A look inside one frame, for the constellation and Doppler plots."""

import numpy as np

from channels.kernels.rotation import rotate
from linksim.link.probe import Probe
from linksim.records import Example

_TRACED_USERS = 6
_TRACE_POINTS_PER_SNAPSHOT = 24


def example(probe: Probe) -> Example:
    """The first user's constellation before and after combining, and some users' Doppler phase."""
    frame, clock = probe.frame, probe.clock
    waveform, doppler = frame.link.waveform, frame.doppler_cycles_per_symbol
    branches = waveform.demodulate(frame.receiver.tune(probe.user_samples.copy(), doppler))
    before = rotate(branches[:1, 0], -doppler[:1] * waveform.leaves_doppler)[0].astype(complex)

    # The phase is read off samples: a carrier is sent through the channel's Doppler.
    carrier = np.ones((len(branches), clock.samples), np.complex64)
    carrier = (-frame.group.channel.ephemeris).apply(
        frame.group.channel.doppler.apply(carrier, clock), clock
    )
    spread = np.linspace(0, len(carrier) - 1, min(len(carrier), _TRACED_USERS)).round().astype(int)
    traced = np.argsort(frame.group.channel.residual_doppler.frequency_hz)[spread]
    first = clock.tail_symbols * clock.samples_per_symbol
    phase_cycles = np.unwrap(np.angle(carrier[traced, first:]), axis=1) / (2 * np.pi)
    last = clock.samples - 2 * first - 1
    instants = np.linspace(0, last, _TRACE_POINTS_PER_SNAPSHOT * clock.snapshots + 1).astype(int)
    return Example(
        before=before / np.sqrt(np.mean(np.abs(before) ** 2)),
        after=probe.fast.send(frame).symbols[0, 0],
        time_us=1e6 * instants / clock.sample_rate_hz,
        phase_cycles=phase_cycles[:, instants],
        snapshot_us=1e6 * clock.snapshot_s,
    )
