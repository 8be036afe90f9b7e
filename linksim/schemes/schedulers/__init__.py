"""Schedulers: which candidates are served together."""
