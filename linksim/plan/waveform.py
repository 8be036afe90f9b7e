"""From the waveform's keys to the waveform, and to the pilots that suit it."""

from channels.clock import FrameClock
from channels.errors import InputError
from channels.ofdm_clock import HALF_SUBFRAME_S, OfdmClock
from linksim.link.model import Link
from linksim.scenario import Scenario
from linksim.waveform.base import Waveform
from linksim.waveform.ofdm.waveform import FORMS
from linksim.waveform.pilot_layout import OfdmPilotLayout, PilotLayout
from linksim.waveform.single_carrier.pulse import Pulse
from linksim.waveform.single_carrier.waveform import SingleCarrier

MIN_SNAPSHOT_SYMBOLS = 8
"""Under this, the SINR estimate of one frame has too wide a spread to turn into a rate."""


def build_waveform(point: Scenario, snapshots: int) -> tuple[Waveform, PilotLayout | None]:
    keys, clock = point.waveform, point.clock(snapshots)
    spacing = point.receiver.pilot_spacing if point.receiver.has_pilots else 0
    if isinstance(clock, OfdmClock):
        layout = OfdmPilotLayout(clock.symbols, spacing, clock.subcarriers) if spacing else None
        return FORMS[keys.type](clock, point.ofdm.derotate == "before-fft"), layout
    if clock.symbols < MIN_SNAPSHOT_SYMBOLS:
        shortest_us = MIN_SNAPSHOT_SYMBOLS / point.link.symbol_rate_mhz
        raise InputError(
            f"stab.snapshot_us = {point.stab.snapshot_us:g} holds {clock.symbols} "
            f"symbols, and a measurement needs {MIN_SNAPSHOT_SYMBOLS}. Raise it to "
            f"{shortest_us:.3g} or more, or raise link.symbol_rate_mhz."
        )
    if point.fading.model.startswith("ntn-tdl") and keys.samples_per_symbol < 2:
        raise InputError(
            f'fading.model = "{point.fading.model}" has delays between symbols. '
            "Set waveform.samples_per_symbol to 2 or more."
        )
    pulse = Pulse(keys.samples_per_symbol, keys.rolloff, keys.span_symbols)
    return SingleCarrier(pulse, clock), PilotLayout(clock.symbols, spacing) if spacing else None


def data_share(link: Link) -> float:
    """The share of a snapshot's energy that is in its data, not in pilots or the normal prefix."""
    clock = link.waveform.clock()
    return link.data_symbols / (clock.snapshot_s * clock.symbol_rate_hz)


def waveform_facts(clock: FrameClock) -> dict[str, float | str]:
    """What `linksim check` shows."""
    if not isinstance(clock, OfdmClock):
        return {"symbol_rate_mhz": clock.symbol_rate_hz / 1e6}
    return {
        "symbol_rate_mhz": clock.subcarriers * clock.long_prefix_every / HALF_SUBFRAME_S / 1e6,
        "occupied_bandwidth_mhz": clock.symbol_rate_hz / 1e6,
        "subcarrier_spacing_khz": clock.spacing_hz / 1e3,
        "resource_blocks": clock.subcarriers // 12,
        "subcarriers": clock.subcarriers,
        "fft_size": clock.fft_size,
        "sample_rate_mhz": clock.sample_rate_hz / 1e6,
        "prefix_samples": clock.prefix_samples,
        "prefix_ns": clock.guard_s * 1e9,
        "long_prefix_samples": clock.long_prefix_samples,
        "long_prefix_every_symbols": clock.long_prefix_every,
        "ofdm_symbols_per_snapshot": clock.ofdm_symbols,
    }
