"""The receiver joint: from the snapshots that a terminal hears to its symbols."""
