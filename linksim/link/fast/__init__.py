"""Shortcuts: faster ways through runs of the signal path's stages."""
