"""CP-OFDM and DFT-s-OFDM."""
