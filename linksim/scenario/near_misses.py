"""Names from other tools and textbooks whose nearest spelling here means something else."""

_POWER = "link.tx_power_dbm is the whole array's power in dBm"
_KEYS = {
    "obo obo_db output_backoff_db output_back_off_db": (
        "hardware.backoff_db is the input back-off, not the output back-off. `linksim check` "
        "prints the output back-off that it gives."
    ),
    "ibo ibo_db input_backoff_db": "The input back-off is hardware.backoff_db.",
    "eirp eirp_dbm": "link.eirp_dbw is in dBW: subtract 30 from a figure in dBm.",
    "tx_power_dbw power_dbw": f"{_POWER}: add 30 to a figure in dBW.",
    "tx_power_w power_w": f"{_POWER}: 30 + 10 log10 of the watts.",
    "tx_gain_dbi tx_gain_db": (
        "The satellite's gain follows from the array, or is array.peak_gain_dbi. "
        "link.rx_gain_dbi is the terminal's."
    ),
    "snr snr_db sinr_db cn_db cnr_db": (
        "link.esn0_db sets each user's SNR, free of interference. The SINR is a result."
    ),
    "cn0_dbhz cn0_db_hz cn0_db": (
        "link.esn0_db is C/N0 less 10 log10 of the symbol rate in Hz, for each user."
    ),
    "ebno ebno_db": "Eb/N0 is link.ebn0_db, with a zero. See also link.ebn0_counts_overhead.",
    "noise_dbm noise_power_dbm": (
        "link.noise_density_dbm_hz is per hertz: subtract 10 log10 of the symbol rate in Hz."
    ),
    "noise_temperature_k system_temperature_k": (
        "link.antenna_temperature_k is the antenna's part alone. For a system temperature T, set "
        "link.noise_density_dbm_hz to -198.6 + 10 log10(T)."
    ),
    "bandwidth bandwidth_mhz bandwidth_hz": (
        "link.symbol_rate_mhz is the noise bandwidth. A single carrier occupies "
        "1 + waveform.rolloff times as much."
    ),
    "cell_radius_km radius_km cell_diameter_km cell_width_km": (
        "geometry.cell_half_width_km is the distance from the centre to the middle of a side."
    ),
    "reuse_factor frequency_reuse": (
        "The reuse factor is neighbours.reuse for hexagons, or else neighbours.spacing squared."
    ),
    "k_factor rician_k": "fading.k_factor_db is in dB: 10 log10 of a linear K factor.",
    "doppler_hz max_doppler_hz": (
        "Doppler follows from users.max_speed_mps and link.carrier_ghz. `linksim check` prints it."
    ),
}
_RZF = 'The linear MMSE precoder, or regularised zero forcing, is "rzf" here.'
_NAMES = {
    "precoder": {
        "mmse lmmse wiener": f'{_RZF} The MMSE combiner is receiver.combiner = "mmse".',
        "stab-mmse": 'STAB with the linear MMSE precoder is "stab-rzf".',
        "mf mr mrc cb conjugate": 'The matched filter, or conjugate beamforming, is "mrt" here.',
        "dpc": 'Dirty-paper coding is a limit, which run.capacity predicts. "thp" is the nearest.',
    },
    "combiner": {"lmmse irc": 'The linear MMSE combiner, which rejects interference, is "mmse".'},
    "amplifier": {
        "twta twt": 'The model of a travelling-wave tube is "saleh".',
        "sspa": 'The model of a solid-state amplifier is "rapp".',
    },
}


def key_hint(key: str) -> str:
    """What differs between an unknown key, in any table, and ours; "" if it is not listed."""
    return _find(key.rpartition(".")[2], _KEYS)


def name_hint(kind: str, name: str) -> str:
    """The same for the unknown name of a precoder, a combiner or an amplifier."""
    return _find(name, _NAMES.get(kind, {}))


def _find(word: str, hints: dict[str, str]) -> str:
    return next((hint for words, hint in hints.items() if word.lower() in words.split()), "")
