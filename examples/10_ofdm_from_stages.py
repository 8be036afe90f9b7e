"""Compose a coded OFDM link with pilots and amplifiers from stages, in the order of a run."""

import numpy as np

from linksim import stages

USERS, ELEMENTS, NOISE_VARIANCE = 4, 8, 0.1
rng = np.random.default_rng(0)


def complex_normal(*shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


channel = complex_normal(USERS, 1, ELEMENTS)  # [user, snapshot, element]
waveform, qam = stages.ofdm(resource_blocks=8, oversampling=4), stages.Modulation("16qam")

for precoder, backoff_db in [("zf", 9), ("thp", 9), ("thp", 0)]:
    transmitter = stages.OfdmTransmitter(precoder, channel, waveform, qam)
    receiver = stages.PilotReceiver(transmitter)
    amplify = stages.amplifier("rapp", backoff_db, mean_power=1 / ELEMENTS)
    coded_bits = transmitter.data_symbols * qam.bits_per_symbol  # one codeword fills a frame
    code = stages.LdpcCode(coded_bits // 2, coded_bits, qam.bits_per_symbol)

    bits = rng.integers(0, 2, (USERS, coded_bits // 2))
    coded = code.encode(bits)
    streams = transmitter.encode(qam.map(coded))
    samples = amplify(waveform.modulate(transmitter.precode(streams)))

    arrived = channel[:, 0] @ samples
    # The noise fills the sampled band, of which the subcarriers take only a part.
    noise = np.sqrt(NOISE_VARIANCE * waveform.clock().oversampling) * complex_normal(*arrived.shape)

    branches = waveform.demodulate(receiver.tune(arrived + noise))
    llrs = receiver.demap(*receiver.recover(branches))
    # THP gives its users unequal SINRs, so the weakest can fail at a code rate that suits ZF.
    before, after = np.mean((llrs > 0) != coded), np.mean(code.decode(llrs) != bits)
    print(
        f"{precoder:>3} at {backoff_db} dB of back-off: the bit error rate is {before:.4f} before "
        f"decoding, and {after:.4f} after."
    )
