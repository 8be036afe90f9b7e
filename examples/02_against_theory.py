"""Build a link from single stages, and hold its measured SINR against the Gram formula."""

import numpy as np

import channels
from linksim import stages, theory

rng = np.random.default_rng(0)
USERS, SNAPSHOTS, SYMBOLS, NOISE_VARIANCE = 4, 4, 20_000, 1.0
pulse, qpsk = stages.Pulse(), stages.Modulation("qpsk")
clock = channels.FrameClock(6e6, SYMBOLS, SNAPSHOTS, pulse.samples_per_symbol, pulse.tail_symbols)

# Four users in the very same direction: only their Doppler tells them apart.
array, direction = channels.PlanarArray(8, 8), np.full((USERS, 2), 0.02)
doppler_hz = np.array([-110.0, -30.0, 20.0, 100.0])
users = stages.Signatures(
    array, SNAPSHOTS, direction, doppler_hz * clock.snapshot_s, gain=np.ones(USERS)
)
precoder = stages.precode("stab", users.channel())

bits = rng.integers(0, 2, (USERS, 2 * SYMBOLS))
symbols = qpsk.map(bits)
samples = stages.transmit(symbols, precoder, pulse, array.steering(direction))
samples = channels.Doppler(doppler_hz, rate_hz_s=np.zeros(USERS)).apply(samples, clock)
key = channels.Streams(seed=0).key("noise")
samples += channels.white_noise(key, samples.shape, NOISE_VARIANCE * pulse.samples_per_symbol)

received = stages.combine(samples, pulse, SNAPSHOTS)
received = stages.derotate(received, doppler_hz / clock.symbol_rate_hz)
measured = stages.measure(received, symbols)
errors = np.count_nonzero(qpsk.detect(received / measured.gain[:, None]) != bits)

predicted = theory.gram_sinr(users.channel(), NOISE_VARIANCE)
print("Measured SINR, dB: ", np.round(10 * np.log10(measured.sinr), 2))
print("Predicted SINR, dB:", np.round(10 * np.log10(predicted), 2))
print(f"Bit errors: {errors} of {bits.size}")
assert np.allclose(measured.sinr, predicted, rtol=4 / np.sqrt(SYMBOLS))
