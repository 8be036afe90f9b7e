"""Warn of idle keys along the signal path, and of pilots too sparse for the Doppler."""

import warnings

from channels.errors import InputWarning
from channels.fading import FADING_MODELS
from channels.ofdm_clock import OfdmClock
from linksim.scenario import Scenario
from linksim.scenario.idle import warn_unused


def warn_of_idle_choices(point: Scenario) -> None:
    if not point.coding.is_on:
        keys = ("info_bits", "coded_bits", "rate", "iterations", "decoder", "round_trip_ms")
        warn_unused(point.coding, 'without coding.code = "ldpc"', *keys, "demapper")
    if point.coding.mcs is None:
        warn_unused(point.coding, "without coding.mcs", "mcs_table")
    if point.coding.mcs != "auto":
        warn_unused(point.coding, 'without coding.mcs = "auto"', "target_bler")
    if not point.coding.outer_loop:
        warn_unused(point.coding, "without coding.outer_loop", "outer_loop_step_db")
    when = f'with waveform.type = "{point.waveform.type}"'
    if point.is_ofdm:
        warn_unused(point.waveform, when, "rolloff", "span_symbols")
        warn_unused(point.receiver, when, "equalizer_taps")
        if point.hardware.amplifier == "none" and point.hardware.converter_bits is None:
            warn_unused(point.waveform, f"{when} and linear hardware", "samples_per_symbol")
        if point.ofdm.resource_blocks is not None:
            warn_unused(point.link, "with ofdm.resource_blocks", "symbol_rate_mhz")
    else:
        warn_unused(point.ofdm, when, *type(point.ofdm).model_fields)
    if point.waveform.samples_per_symbol == 1 and not point.is_ofdm:
        warn_unused(point.waveform, "at one sample per symbol", "rolloff", "span_symbols")
    if all(name.partition("+")[2] in ("", "icibs", "saug", "rr", "pf") for name in point.schemes):
        warn_unused(point.selection, "without a scheduler that filters, such as +sds", "alpha")
    still = point.fading.model in ("none", "snapshot") and not (
        point.csi.age_ms or point.users.move
    )
    if point.users.doppler == "uniform" and still:
        warn_unused(point.users, 'with users.doppler = "uniform"', "max_speed_mps")


def warn_of_fading(point: Scenario) -> None:
    model, profile = point.fading.model, point.fading.model.startswith("ntn-tdl")
    if point.fading.environment is not None:
        when = "with fading.environment"
        warn_unused(point.fading, when, "k_factor_db", "delay_spread_ns")
    elif model in FADING_MODELS:  # a user's own model may read either key
        when = f'with fading.model = "{model}"'
        if profile or model == "none":
            warn_unused(point.fading, when, "k_factor_db")
        if not profile:
            warn_unused(point.fading, when, "delay_spread_ns")


def warn_of_pilots(point: Scenario, max_doppler_hz: float) -> None:
    """`max_doppler_hz` is the largest Doppler that a terminal's own motion can give."""
    if point.receiver.model is not None:
        warn_unused(point.receiver, "with receiver.model", "equalizer_taps")
        warn_unused(point.receiver, "with receiver.model, except on predictions", "combiner")
        if point.receiver.sync == "ideal":
            return
    if point.receiver.sync != "pilots":
        when = 'without receiver.sync = "pilots"'
        warn_unused(point.receiver, when, "pilot_spacing", "equalizer_taps")
        return
    doppler_hz = max_doppler_hz + 3 * point.csi.ephemeris_error_hz
    if isinstance(clock := point.clock(), OfdmClock):
        if doppler_hz > (most_hz := clock.ofdm_symbols / clock.snapshot_s / 2):
            warnings.warn(
                f"Pilots find a Doppler of up to {most_hz:,.0f} Hz, but a terminal can have "
                f"{doppler_hz:,.0f} Hz and would lose its data. Raise ofdm.subcarrier_spacing_khz.",
                InputWarning,
                stacklevel=2,
            )
        return
    nyquist_hz, spacing = point.link.symbol_rate_mhz * 1e6 / 2, point.receiver.pilot_spacing
    if doppler_hz * spacing > nyquist_hz:
        widest = int(nyquist_hz / doppler_hz)
        fix = f"Lower it to {widest}, or raise" if widest > 1 else "Raise"
        warnings.warn(
            f"receiver.pilot_spacing = {spacing} finds a Doppler of up to "
            f"{nyquist_hz / spacing:,.0f} Hz, but a terminal can have {doppler_hz:,.0f} Hz and "
            f"would lose its data. {fix} link.symbol_rate_mhz.",
            InputWarning,
            stacklevel=2,
        )
