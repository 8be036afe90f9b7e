"""Waveforms: from symbols to samples and back, and the clock of a frame."""
