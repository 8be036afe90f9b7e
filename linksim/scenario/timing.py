"""From a scenario's keys to the clock of its frames, or to the nearest keys that give one."""

import math

from channels.clock import FrameClock
from channels.errors import InputError
from channels.ofdm_clock import OfdmClock
from linksim.scenario.signal import OfdmKeys, WaveformKeys

SPACINGS_KHZ = (15, 30, 60, 120, 240, 480, 960)
BLOCK_SUBCARRIERS, MOST_BLOCKS = 12, 275
_MOST_OCCUPIED = 0.85
"""Of the FFT. It gives the sizes of TS 38.101-2."""
_LEAST_FFT = 128
"""The prefix is 9 / 128 of it."""


def carrier_clock(
    waveform: WaveformKeys, symbol_rate_mhz: float, snapshot_us: float, snapshots: int
) -> FrameClock:
    step = waveform.samples_per_symbol
    tail = waveform.span_symbols // 2 if step > 1 else 0
    return FrameClock(
        symbol_rate_mhz * 1e6, round(snapshot_us * symbol_rate_mhz), snapshots, step, tail
    )


def ofdm_clock(
    waveform: WaveformKeys,
    symbol_rate_mhz: float,
    snapshot_us: float,
    snapshots: int,
    ofdm: OfdmKeys,
    distorts: bool,
) -> OfdmClock:
    """If the hardware `distorts`, the FFT grows to hold what falls outside the band."""
    if (spacing_khz := ofdm.subcarrier_spacing_khz) not in SPACINGS_KHZ:
        nearest = min(SPACINGS_KHZ, key=lambda khz: abs(math.log(khz / spacing_khz)))
        raise InputError(
            f"ofdm.subcarrier_spacing_khz = {spacing_khz:g} is not 15 × 2^μ, from 15 to 960. "
            f"The nearest is {nearest}."
        )
    subcarriers = BLOCK_SUBCARRIERS * _blocks(ofdm, symbol_rate_mhz)
    symbol_us = 1e3 / spacing_khz * (1 + 9 / 128)
    if not (symbols := round(snapshot_us / symbol_us)):
        raise InputError(
            f"stab.snapshot_us = {snapshot_us:g} holds no OFDM symbol. The nearest that does is "
            f"{symbol_us:.4g}; or raise ofdm.subcarrier_spacing_khz."
        )
    least = subcarriers * max(1 / _MOST_OCCUPIED, waveform.samples_per_symbol * distorts)
    return OfdmClock(
        subcarriers * spacing_khz * 1e3,
        subcarriers * symbols,
        snapshots,
        subcarriers=subcarriers,
        fft_size=max(2 ** math.ceil(math.log2(least)), _LEAST_FFT),
    )


def _blocks(ofdm: OfdmKeys, symbol_rate_mhz: float) -> int:
    block_mhz = BLOCK_SUBCARRIERS * ofdm.subcarrier_spacing_khz / 1e3
    if (blocks := ofdm.resource_blocks) is not None:
        key, nearest = f"ofdm.resource_blocks = {blocks}", f"{MOST_BLOCKS}"
    else:
        blocks = round(symbol_rate_mhz / block_mhz)
        key = f"link.symbol_rate_mhz = {symbol_rate_mhz:g} gives {blocks} blocks"
        nearest = f"{min(max(blocks, 1), MOST_BLOCKS) * block_mhz:g}"
    if not 1 <= blocks <= MOST_BLOCKS:
        raise InputError(
            f"{key}, and NR has 1 to {MOST_BLOCKS}. The nearest is {nearest}; or change "
            "ofdm.subcarrier_spacing_khz."
        )
    return blocks
