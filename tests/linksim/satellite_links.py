"""A small link from satellites 60° high, for the tests of further satellites."""

from links import LINE_OF_SIGHT

ALONE = LINE_OF_SIGHT.replace(
    {
        "schemes": ["zf+sus"],
        "geometry.model": "spherical",
        "geometry.elevation_deg": 60,
        "array.nx": 8,
        "array.ny": 8,
        "users.candidates": 32,
        "users.served": 6,
        "link.tx_power_dbm": 50,
    }
)
THREE = ALONE.replace({"satellites.azimuth_deg": [90, 200], "satellites.mode": "coherent"})
OFDM = {"waveform.type": "cp-ofdm"}
LOUD = {"satellites.mode": "interfering", "link.rx_gain_dbi": 5, "link.tx_power_dbm": 82}
"""With so little gain, a terminal hears the interfering satellites only 15 dB down."""
