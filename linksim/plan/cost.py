"""What a link costs in memory and arithmetic, estimated before any work starts."""

from channels.errors import InputError
from linksim.link.model import Link
from linksim.schemes.schedulers import icibs


def memory_gb(link: Link, levels: int = 1) -> float:
    """The most that one drop holds at once, above the imports. Each thread or worker has one."""
    clock, users, candidates = link.waveform.clock(), link.request.served, link.candidates
    elements, snapshots = link.array.elements, clock.snapshots
    design = 16 * users * (7 * elements * snapshots + 3 * users * snapshots)
    schedule = 8 * candidates * (64 + (candidates if link.scheme.scheduler is icibs else users))
    streams = elements if link.engine == "element" else users
    precoded = 8 * streams * (clock.samples // clock.samples_per_symbol + 64 * 64)
    # Signal and noise, with room for a fading model's taps and their echoes.
    received = (
        8 * users * (8 * clock.samples + (12 if link.semi_analytic else 4) * levels * clock.symbols)
    )
    return (design + schedule + precoded + received) / 1e9


def frame_gflop(link: Link) -> float:
    """The arithmetic of one frame's precoding, pulse shaping, steering and matched filters."""
    clock, users = link.waveform.clock(), link.request.served
    streams = link.array.elements if link.engine == "element" else users
    symbols = clock.snapshots * clock.symbols
    taps = 2 * clock.tail_symbols * clock.samples_per_symbol + 1
    steering = 8 * users * streams * clock.samples if link.engine == "element" else 0
    filters = 4 * taps * (streams * symbols + 2 * users * clock.symbols)
    return (8 * streams * users * symbols + filters + steering) / 1e9


def require_within_memory(link: Link, limit_gb: float) -> None:
    if (needed_gb := memory_gb(link)) > limit_gb:
        raise InputError(
            f"One drop of {link.scheme.name} would need about {needed_gb:,.1f} GB, over "
            f"run.memory_limit_gb = {limit_gb:g}. Lower array.nx, array.ny, users.served, "
            "users.candidates, stab.repetitions or stab.snapshot_us, or raise the limit."
        )
