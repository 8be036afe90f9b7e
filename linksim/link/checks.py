"""Warn of idle fading and receiver keys, and of pilots too sparse for the Doppler."""

import warnings

from channels.errors import InputWarning
from channels.fading import FADING_MODELS
from linksim.scenario import Scenario

_DEFAULTS = Scenario()


def warn_of_fading_and_pilots(point: Scenario, max_doppler_hz: float) -> None:
    """`max_doppler_hz` is the largest Doppler that a terminal's own motion can give."""
    model, profile = point.fading.model, point.fading.model.startswith("ntn-tdl")
    if point.fading.environment is not None:
        when = "with fading.environment"
        _warn_unused(point, when, "fading.k_factor_db", "fading.delay_spread_ns")
    elif model in FADING_MODELS:  # a user's own model may read either key
        when = f'with fading.model = "{model}"'
        if profile or model == "none":
            _warn_unused(point, when, "fading.k_factor_db")
        if not profile:
            _warn_unused(point, when, "fading.delay_spread_ns")

    if point.receiver.sync != "pilots":
        when = 'without receiver.sync = "pilots"'
        _warn_unused(point, when, "receiver.pilot_spacing", "receiver.equalizer_taps")
        return
    doppler_hz = max_doppler_hz + 3 * point.csi.ephemeris_error_hz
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


def _warn_unused(point: Scenario, when: str, *keys: str) -> None:
    for key in keys:
        if point.get(key) != _DEFAULTS.get(key):
            warnings.warn(f"{key} has no effect {when}.", InputWarning, stacklevel=3)
