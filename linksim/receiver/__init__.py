"""Receivers: Doppler removal, combining and equalisation at the terminals."""
