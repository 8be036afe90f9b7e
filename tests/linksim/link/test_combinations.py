"""Random valid values of every setting together: finite results, or a refusal that names a key."""

import re
import warnings
from pathlib import Path

import numpy as np
from hypothesis import event, given, settings
from hypothesis import strategies as st

import linksim
from channels import FADING_MODELS
from linksim.scenario.files import PRESETS
from linksim.scenario.model import setting_keys
from linksim.scenario.signal import BITS_PER_SYMBOL
from linksim.schemes.schedulers.builtin import SCHEDULERS
from linksim.transmitter.registry import PRECODERS

ROOT = Path(__file__).parents[3]
MASKS = ["dvb-s2-typical", "dvb-s2-critical", "3gpp-ka", [[1e3, -60], [1e6, -110]]]
SCHEMES = [p + s for p in PRECODERS for s in ("", *(f"+{name}" for name in SCHEDULERS))]
SMALL = {
    "array.nx": 4,
    "array.ny": 3,
    "users.candidates": 8,
    "users.served": 3,
    "stab.snapshot_us": 16,
    "geometry.elements": str(PRESETS / "kuiper.tle"),
    "geometry.latitude_deg": 36.4,
    "geometry.longitude_deg": 127.4,
    # One code, since each new one takes seconds to compile.
    "coding.info_bits": 100,
    "coding.coded_bits": 208,
    "coding.iterations": 20,
    "coding.decoder": "min-sum",
    "run.drops": 2,
    "tuning.drops": 1,
}
# Keys that are drawn in most examples, since they choose whole branches of the signal path.
MAJOR = {
    "geometry.model": ["paper", "spherical", "orbit"],
    "fading.model": list(FADING_MODELS),
    "waveform.modulation": list(BITS_PER_SYMBOL),
    "waveform.samples_per_symbol": [1, 2, 3, 4, 8],
    "waveform.type": ["single-carrier", "single-carrier", "cp-ofdm", "dft-s-ofdm"],
    "receiver.sync": ["ideal", "pilots"],
    "receiver.combiner": ["sum", "mmse"],
    "coding.code": ["none", "none", "ldpc"],
    "hardware.amplifier": ["none", "none", "rapp", "saleh"],
}
MINOR = {
    "coding.rate": [0.48],
    "coding.mcs": [7],
    "coding.target_bler": [0.01],
    "ofdm.subcarrier_spacing_khz": [60, 960],
    "ofdm.resource_blocks": [1, 11],
    "ofdm.derotate": ["after-fft"],
    "seed": [1, 2**62],
    "array.nx": [1, 2, 9],
    "array.ny": [1, 2],
    "array.element": ["3gpp", "cosine"],
    "geometry.altitude_km": [200, 35_786],
    "geometry.elevation_deg": [12, 90],
    "geometry.cell_half_width_km": [0, 1e-6, 300],
    "geometry.pointing": ["cell"],
    "geometry.track_deg": [90, -170],
    "geometry.satellite": ["KUIPER-00010"],
    "geometry.time": ["2026-03-29T12:00:00Z", "next"],
    "geometry.min_elevation_deg": [0, 50],
    "geometry.time_offset_s": [-40, 3],
    "link.carrier_ghz": [2, 40],
    "link.symbol_rate_mhz": [0.5, 100],
    "link.tx_power_dbm": [-100, 20, 200],
    "link.rx_gain_dbi": [-50, 100],
    "link.noise_density_dbm_hz": [-300, -50],
    "link.g_over_t_db_k": [15.9],
    "link.noise_figure_db": [0, 7],
    "link.antenna_temperature_k": [150],
    "link.extra_loss_db": [3, 300],
    "link.atmosphere": ["itu"],
    "link.exceedance_percent": [0.001, 50],
    "link.dish_diameter_m": [0.2],
    "link.esn0_db": [-100, 10, 200],
    "link.ebn0_db": [5],
    "users.candidates": [3, 20],
    "users.served": [1, 8, "auto"],
    "users.max_speed_mps": [0, 3000],
    "users.move": [True],
    "users.doppler": ["uniform"],
    "users.hotspot_fraction": [0.01],
    "users.file": [str(ROOT / "examples/terminals.csv")],
    "stab.repetitions": [1, 8, "auto"],
    "stab.snapshot_us": [1.4, 52],
    "selection.alpha": [0.01, 0.7, "auto"],
    "fading.k_factor_db": [-100, 0, 200],
    "fading.delay_spread_ns": [0, 300, 1e5],
    "fading.environment": ["dense_urban", "urban", "suburban", "rural"],
    "csi.angle_error": [0.01, 100],
    "csi.doppler_error": [0.01, 100],
    "csi.age_ms": [10, 20_000],
    "csi.propagate_orbit": [True],
    "csi.ephemeris_error_hz": [100, 1e6],
    "csi.ephemeris_rate_error_hz_s": [1e6],
    "waveform.rolloff": [0.01, 0.25, 1],
    "waveform.span_symbols": [2, 6, 128],
    "receiver.pilot_spacing": [2, 24],
    "receiver.equalizer_taps": [1, 2, 63],
    "hardware.backoff_db": [-20, 60],
    "hardware.power_reference": ["saturated"],
    "hardware.rapp_smoothness": [0.5, 100],
    "hardware.saleh_am_beta": [1e-3, 1e3],
    "hardware.saleh_pm_alpha": [0, -10],
    "hardware.saleh_pm_beta": [1, 1e3],
    "hardware.amplifier_table": [str(ROOT / "tests/data/amplifier.csv")],
    "hardware.element_limit_db": [-20, 2],
    "hardware.element_limit_mode": ["each"],
    "hardware.converter_bits": [1, 16],
    "hardware.converter_headroom_db": [-20, 60],
    "hardware.gain_error_db": [10],
    "hardware.phase_error_deg": [5, 360],
    "hardware.failed_elements": [1, 11],
    "hardware.satellite_phase_noise": MASKS,
    "hardware.satellite_phase_noise_shift_db": [-200, 30],
    "hardware.satellite_linewidth_hz": [10, 1e8],
    "hardware.terminal_phase_noise": MASKS,
    "hardware.terminal_phase_noise_shift_db": [-20, 100],
    "hardware.terminal_linewidth_hz": [100],
    "hardware.timing_offset_symbols": [-1, 0.1],
    "hardware.timing_error_symbols": [0.5],
    "hardware.beam_squint": [True],
    "neighbours.rings": [1, 2],
    "neighbours.spacing": [2.5, 1000],
    "run.capacity": [True],
    "run.drops": [1, 5],
    "run.frames_per_drop": [3],
    "run.engine": ["beam"],
    "run.min_errors": [1],
    "run.precision": [0.5],
    "run.min_drops": [1],
    "run.outage_sinr_db": [10],
    "run.split_powers": [True],
    "run.semi_analytic": [True],
    "run.memory_limit_gb": [1],
    "run.duration_ms": [0.01, 1.5],
    "array.spacing_wavelengths": [0.01, 0.9, 100],
    "array.aperture_m": [0.05],
    "array.shape": ["circle"],
    "array.lattice": ["triangular"],
    "array.cosine_exponent": [0, 1000],
    "array.peak_gain_dbi": [-50, 30],
    "geometry.cell_shape": ["hexagon"],
    "neighbours.reuse": [3, 7],
    "link.eirp_dbw": [40],
    "link.eirp_density_dbw_mhz": [-100, 30],
    "link.ebn0_counts_overhead": [True],
    "users.within_cell": [True],
    "selection.interval_frames": [2],
    "coding.outer_loop": [True],
    "coding.mcs_table": [2, 3],
    "coding.demapper": ["sionna"],
    "coding.outer_loop_step_db": [10],
    "coding.round_trip_ms": [0],
    "satellites.elevation_deg": [[5], [90]],
    "satellites.count": [2],
}
# These are drawn together, or hardly one example would have a further satellite.
SATELLITES = {
    "geometry.model": ["spherical"],
    "satellites.azimuth_deg": [[0], [100], [170, -3]],
    "satellites.mode": ["interfering", "coherent", "stacked"],
    "satellites.phase_error_deg": [0, 40],
    "satellites.timing_error_ns": [0, 0, 50, 1e5],
}
# These need a file or a function, and their own tests combine them with the other keys.
ELSEWHERE = {"array.file", "array.pattern_file", "channel.file", "channel.model", "receiver.model"}


def random_settings(rng):
    chosen = {"schemes": [SCHEMES[rng.integers(len(SCHEMES))]]}
    for table, chance in ((MAJOR, 0.8), (MINOR, 0.1), (SATELLITES, rng.random() < 0.2)):
        picks = {key: values[rng.integers(len(values))] for key, values in table.items()}
        chosen |= {key: value for key, value in picks.items() if rng.random() < chance}
    if "hardware.amplifier_table" in chosen:
        chosen["hardware.amplifier"] = "table"
    if {"coding.rate", "coding.mcs"} & set(chosen):
        return {key: SMALL[key] for key in SMALL if key != "coding.info_bits"} | chosen
    return SMALL | chosen


def test_every_setting_is_tried():
    assert {"schemes", *SMALL, *MAJOR, *MINOR, *SATELLITES, *ELSEWHERE} == set(setting_keys())


def outcome(chosen):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", linksim.InputWarning)
        try:
            results = linksim.run(linksim.Scenario(**chosen), threads=1)
        except linksim.InputError as refusal:
            assert set(re.findall(r"\w+\.\w+", str(refusal))) & set(setting_keys()), refusal
            return "refused"
    served = results["user_candidate"].values >= 0
    assert served.any()
    predicted = () if "fact_analytic_prediction" in results else ("sinr_analytic", "rate_analytic")
    for name in ("sinr", "sinr_ideal", "rate", "evm", *predicted):
        assert np.isfinite(results[f"user_{name}"].values[served]).all(), name
    assert 0 <= results["sum_rate"].item() < np.inf
    assert results["bit_errors"] <= results["bits"]
    return "ran"


@settings(max_examples=90)
@given(st.integers(0, 2**32))
def test_any_combination_runs_or_is_refused(seed):
    event(outcome(random_settings(np.random.default_rng(seed))))
