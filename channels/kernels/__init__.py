"""Compiled sample loops that any stage may use, and the tools to write more."""
