"""Stored results: the folder, the journal of an unfinished run, and the netCDF file."""
