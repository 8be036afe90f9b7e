"""What a test bench shows of a waveform: peaks, spectrum, eye and beam pattern."""

from linksim.inspection.measures import aclr_db, beam_pattern, eye_traces, papr_db, spectrum

__all__ = ["aclr_db", "beam_pattern", "eye_traces", "papr_db", "spectrum"]
