"""Geometries: each turns terminals into the lines of sight from the array."""
