"""What a link costs in memory and arithmetic, estimated before any work starts."""

import math
import warnings
from collections.abc import Iterable

import numpy as np

from channels.clock import FrameClock
from channels.errors import InputError, InputWarning
from channels.geometric import GeometricModel
from channels.ofdm_clock import OfdmClock
from linksim.link.model import Link
from linksim.plan.satellite_facts import delays_and_dopplers
from linksim.schemes.precoders.slnr import slnr
from linksim.schemes.schedulers.builtin import exchange, icibs
from linksim.schemes.schedulers.multicell import MulticellSelection

# Round figures for one busy AVX2 core, from the benchmark's single-carrier frame with each engine,
# 11 SNR points, and two codes. They need only tell minutes from hours.
_GFLOP_PER_S = 100.0
_RECEIVED_SAMPLES_PER_S = 80e6  # their Doppler and noise, which `frame_gflop` leaves out
_DETECTED_SYMBOLS_PER_S = 60e6
_DECODED_BITS_PER_S = 20e6  # coded bits, with their encoding and demapping
_SIONNA_DECODED_BITS_PER_S = 1e6
_LONG_DROP_S = 3600.0


def memory_gb(link: Link, snrs: int = 1) -> float:
    """The most that one drop holds at once, above the imports. Each thread or worker has one."""
    clock, users, candidates = link.waveform.clock(), link.request.served, link.candidates
    elements, snapshots = link.elements, clock.snapshots
    cells, scheduler = len(link.cells), link.scheme.scheduler
    sent = cells * users
    design = 16 * snapshots * (elements * (3 * users + 4 * sent) + 3 * users * sent)
    if link.scheme.precoder.design is slnr and cells > 1:
        design += 16 * (4 * sent * elements * snapshots + 3 * min(sent, elements * snapshots) ** 2)
    compared = users  # with each candidate
    if scheduler in (icibs, exchange):
        compared = candidates * (2 if scheduler is exchange else 1)
    elif link.scheme.is_over_time:  # it keeps each cell's Gram matrix
        compared = 2 * candidates * (cells + 2)
    elif isinstance(scheduler, MulticellSelection):
        compared = cells * sent
    schedule = 8 * candidates * (64 * cells + compared)
    antennas = elements if link.engine == "element" else users
    precoded = 8 * antennas * (clock.snapshots * clock.symbols + 64 * 64)
    precoded += 32 * (sent - users) * round(clock.symbols * clock.oversampling)
    # Signal and noise, with room for a fading model's taps and their echoes.
    received = (
        8 * users * (8 * clock.samples + (12 if link.semi_analytic else 4) * snrs * clock.symbols)
    )
    if clock.guard_s:  # weights and covariances for each subcarrier
        received += 32 * users * snrs * clock.symbols * (snapshots + 1) ** 2
    if not isinstance(
        link.cells[0], GeometricModel
    ):  # every candidate's h, and a row for each path
        paths = link.cells[0].rows_per_user
        schedule += 16 * candidates * (elements * (4 * paths + 4) + compared)
        design += 16 * users * paths * (2 * elements + 4 * snapshots * users + 4 * paths)
        received += 24 * users * (paths - 1) * clock.samples
    capacity = 16 * 6 * candidates * elements * link.capacity  # worked out apart from the drop
    each = design + schedule + precoded
    return max(each * link.satellites.count + received + _timelines_bytes(link), capacity) / 1e9


def _timelines_bytes(link: Link) -> float:
    """Each further satellite keeps its streams and its beams for the span of its delays."""
    clock, users = link.waveform.clock(), link.request.served
    spans = np.ptp(delays_and_dopplers(link)[0], axis=1) * clock.sample_rate_hz
    return float(np.sum(8 * users * (len(link.cells) + 2) * (spans + 3 * clock.samples)))


def frame_gflop(link: Link) -> float:
    """The arithmetic of one frame's precoding, modulation, steering and demodulation."""
    clock, users = link.waveform.clock(), link.request.served
    antennas = link.elements if link.engine == "element" else users
    rows = users * link.cells[0].rows_per_user
    steering = 8 * rows * antennas * clock.samples if link.engine == "element" else 0
    neighbours = 8 * len(link.neighbours) * users * antennas * clock.snapshots * clock.symbols
    further = (link.satellites.count - 1) * (
        steering + 8 * len(link.cells) * users * antennas * clock.samples
    )
    return (_waveform_flop(clock, users, antennas) + steering + neighbours + further) / 1e9


def _waveform_flop(clock: FrameClock, users: int, antennas: int) -> float:
    if isinstance(clock, OfdmClock):
        body = clock.ofdm_symbols * clock.fft_size
        return users * body * (8 * antennas * clock.snapshots + 15 * math.log2(clock.fft_size))
    symbols = clock.snapshots * clock.symbols
    taps = 2 * clock.tail_symbols * clock.samples_per_symbol + 1
    filters = 4 * taps * (antennas * symbols + 2 * users * clock.symbols)
    return 8 * antennas * users * symbols + filters


def drop_seconds(link: Link, snrs: int = 1) -> float:
    """A rough prediction of one drop's time, with detection and decoding at each SNR point."""
    symbols = snrs * link.request.served * link.data_symbols
    frame_s = frame_gflop(link) / _GFLOP_PER_S + symbols / _DETECTED_SYMBOLS_PER_S
    received = link.satellites.count * link.request.served * link.waveform.clock().samples
    frame_s += received / _RECEIVED_SAMPLES_PER_S
    if link.code or link.adaptation:
        slow = link.code and link.code.decoder_name == "sionna"
        bits = symbols * (4 if link.adaptation else link.modulation.bits_per_symbol)
        frame_s += bits / (_SIONNA_DECODED_BITS_PER_S if slow else _DECODED_BITS_PER_S)
    return link.frames * frame_s


def warn_of_long_drops(links: Iterable[tuple[Link, int]]) -> None:
    """Announce the longest drop, if it is long. Each link comes with its number of SNR points."""
    link, snrs = max(links, key=lambda pair: drop_seconds(*pair))
    if (seconds := drop_seconds(link, snrs)) > _LONG_DROP_S:
        frames = max(int(link.frames * 60 / seconds), 1)
        warnings.warn(
            f"One drop of {link.scheme.name} is predicted to take roughly {seconds / 3600:,.1f} "
            "hours. A drop runs on one core, and an interrupted drop cannot be resumed. To split "
            f"it into drops of about a minute, set run.frames_per_drop = {frames} and "
            f"multiply run.drops by {math.ceil(link.frames / frames)}. Each has its own channel.",
            InputWarning,
            stacklevel=2,
        )


def require_within_memory(link: Link, limit_gb: float) -> None:
    if (needed_gb := memory_gb(link)) > limit_gb:
        sizes = "array.nx, array.ny, users.served, users.candidates"
        if not isinstance(link.cells[0], GeometricModel):
            sizes = "the size of h, users.served"
        raise InputError(
            f"One drop of {link.scheme.name} would need about {needed_gb:,.1f} GB, over "
            f"run.memory_limit_gb = {limit_gb:g}. Lower {sizes}, "
            f"{'the number of satellites, ' * (link.satellites.count > 1)}"
            f"{'neighbours.rings, ' * bool(link.neighbours)}stab.repetitions or "
            "stab.snapshot_us, or raise the limit."
        )
