"""What amplifiers, phase noise and beam squint cost each scheme on each waveform.

Give a number of drops as the argument: the figures in docs/waveforms.md use 30.
"""

import sys

import numpy as np

import linksim

drops = int(sys.argv[1]) if len(sys.argv) > 1 else 2
ENOUGH_DROPS = 30  # for a bootstrap interval
WAVEFORMS = ["single-carrier", "cp-ofdm", "dft-s-ofdm"]
SCHEMES = {
    "stab+sds, sum": {"schemes": ["stab+sds"]},
    "stab+sds, mmse": {"schemes": ["stab+sds"], "receiver.combiner": "mmse"},
    "zf+slots": {"schemes": ["zf+slots"]},  # it has nothing to combine
}
BEAM, PILOTS = {"run.engine": "beam"}, {"receiver.sync": "pilots"}
# The first value of each sweep is as good as ideal hardware.
BACKOFF_DB, SHIFT_DB = [40, 10, 8.5, 7], [-40, 7, 10, 12.5, 15]
WIDE = {
    "geometry.model": "spherical",
    "users.served": 12,  # about the best load on a round Earth
    "link.symbol_rate_mhz": 380.16,  # 264 resource blocks
    "link.tx_power_dbm": 62,  # 44 dBm in each 6 MHz
}
resamples = np.random.default_rng(0).integers(drops, size=(1000, drops))


def sinr(changes):
    """[..., drop]: the measured SINR, as a mean over users."""
    scenario = linksim.Scenario(fading={"model": "none"}, run={"drops": drops}).replace(changes)
    found = linksim.run(scenario)["user_sinr"].mean("user")
    return found.squeeze("scheme").transpose(..., "drop").values


def level_db(found):
    return 10 * np.log10(found.mean(axis=-1))


def loss_db(found):
    return level_db(found[0]) - level_db(found[1:])


def show(label, statistic, found):
    line = f"  {label:<42}{statistic(found):6.2f}"
    if drops >= ENOUGH_DROPS:
        again = [statistic(found[..., chosen]) for chosen in resamples]
        line += " ({:.2f} to {:.2f})".format(*np.percentile(again, [2.5, 97.5]))
    print(line, flush=True)


def sweep(part, changes, key, values):
    def limit(found):
        # Losses grow about exponentially, so interpolate their logarithm. NaN is outside the sweep.
        return np.interp(0, np.log(np.maximum(loss_db(found), 1e-9)), values[1:], np.nan, np.nan)

    found = sinr(changes | {f"sweep.hardware.{key}": values})
    show(f"{changes.get('receiver.sync', 'ideal')}: SINR", level_db, found[0])
    show(f"{part} that costs 1 dB", limit, found)


def narrow(link):
    sweep("back-off", link | {"hardware.amplifier": "rapp"}, "backoff_db", BACKOFF_DB)
    noisy = link | BEAM | PILOTS | {"hardware.satellite_phase_noise": "3gpp-ka"}
    sweep("phase noise", noisy, "satellite_phase_noise_shift_db", SHIFT_DB)


def wide(link):
    if link["waveform.type"] == "single-carrier":
        link = link | {"waveform.samples_per_symbol": 2}  # enough for a linear link
    for sync in ("ideal", "pilots"):
        point = link | WIDE | {"receiver.sync": sync}
        # Under one seed both engines give the same samples.
        found = np.array([sinr(point | BEAM), sinr(point | {"hardware.beam_squint": True})])
        show(f"400 MHz, {sync}: SINR without squint", level_db, found[0])
        show(f"400 MHz, {sync}: loss to squint", lambda pair: loss_db(pair)[0], found)


for waveform in WAVEFORMS:
    for name, scheme in SCHEMES.items():
        print(f"{waveform}, {name}, in dB")
        narrow(scheme | {"waveform.type": waveform})
        # 400 MHz takes most of the time, so a short run shows one case of it.
        if drops >= ENOUGH_DROPS or (waveform, name) == ("cp-ofdm", "zf+slots"):
            wide(scheme | {"waveform.type": waveform})
if drops < ENOUGH_DROPS:
    print(f"With {drops} drops these are rough. Ask for {ENOUGH_DROPS} or more to see every case.")
