"""Antenna arrays: where the elements are, and what each radiates."""
