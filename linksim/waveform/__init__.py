"""Pulses and the filters that apply them."""
