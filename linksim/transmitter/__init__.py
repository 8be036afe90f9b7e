"""Transmitters: from data symbols to streams and antenna weights."""
