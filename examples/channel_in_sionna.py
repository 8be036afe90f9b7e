"""The satellite channel inside a plain Sionna OFDM link, without linksim.

An 8 × 8 array zero-forces two terminals through NTN-TDL-D fading. The precoder and the equaliser
know the channel exactly.
"""

import numpy as np
import tensorflow as tf
from sionna.phy import channel, config, mapping, mimo, ofdm, utils

import channels

USERS, BATCH, BITS_PER_SYMBOL = 2, 64, 2
config.seed = 0

downlink = channels.Downlink(
    geometry=channels.spherical_geometry(altitude_km=600, elevation_deg=70, carrier_ghz=20),
    terminals=channels.RandomTerminals(count=USERS, half_width_m=150e3, max_speed_mps=30),
    array=channels.PlanarArray(nx=8, ny=8),
    fading="ntn-tdl-d",
    surroundings=channels.Surroundings(delay_spread_ns=30),
)
model = channels.sionna_channel_model(downlink)

# Everything from here on is Sionna's.
grid = ofdm.ResourceGrid(
    num_ofdm_symbols=4, fft_size=32, subcarrier_spacing=120e3, num_streams_per_tx=USERS
)
streams = mimo.StreamManagement(np.ones((USERS, 1), int), num_streams_per_tx=USERS)
source, to_grid = mapping.BinarySource(), ofdm.ResourceGridMapper(grid)
mapper = mapping.Mapper("qam", BITS_PER_SYMBOL)
demapper = mapping.Demapper("app", "qam", BITS_PER_SYMBOL, hard_out=True)
precoder = ofdm.RZFPrecoder(grid, streams, return_effective_channel=True)
generate, apply = channel.GenerateOFDMChannel(model, grid), channel.ApplyOFDMChannel()
equalizer = ofdm.LMMSEEqualizer(grid, streams)


@tf.function
def bit_error_rate(noise_variance):
    bits = source([BATCH, 1, USERS, grid.num_data_symbols * BITS_PER_SYMBOL])
    response = generate(BATCH)
    sent, effective = precoder(to_grid(mapper(bits)), response)
    received = apply(sent, response, noise_variance)
    symbols, variance = equalizer(received, effective, 0.0, noise_variance)
    return utils.compute_ber(bits, demapper(symbols, variance))


print("SNR of one element (dB)   BER")
for snr_db in (-20, -15, -10, -5):
    print(f"{snr_db:23}   {bit_error_rate(tf.constant(10 ** (-snr_db / 10))):.4f}")
