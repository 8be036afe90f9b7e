"""One frame's waveforms as SigMF, and the measurement of one that comes back."""

from linksim.recording.reader import measure_recording
from linksim.recording.reception import Reading
from linksim.recording.writer import record

__all__ = ["Reading", "measure_recording", "record"]
