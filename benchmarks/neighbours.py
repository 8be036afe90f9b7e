"""What the neighbouring cells add to a frame and to a drop."""

from collections.abc import Iterator

from benchmarks.speed import BEAM, ours
from benchmarks.timing import Row, median_ms


def neighbours() -> Iterator[Row]:
    near, far = (BEAM | {"neighbours.rings": rings} for rings in (1, 2))
    protecting = {"schemes": ["stab-slnr+sds"]}
    ms = median_ms(
        {
            "frame, alone": ours(BEAM, 4, 400),
            "frame, 8 neighbours": ours(near, 4, 200),
            "drop, 8 neighbours": ours(near, 128, 1),
            "drop, 24 neighbours": ours(far, 64, 1),
            "stab-slnr drop, 8 neighbours": ours(near | protecting, 32, 1),
            "stab-slnr drop, 24 neighbours": ours(far | protecting, 10, 1),
        },
        rounds=3,
    )
    yield from ((f"ms per beam {name}", value, "") for name, value in ms.items())
    yield "frame: 8 neighbours / alone", ms["frame, 8 neighbours"] / ms["frame, alone"], "<= 3"
    # Each cell is scheduled and precoded apart. Under slnr, every user also meets every other.
    for name, most in (("drop", 25 / 9), ("stab-slnr drop", (25 / 9) ** 2)):
        growth = ms[f"{name}, 24 neighbours"] / ms[f"{name}, 8 neighbours"]
        yield f"{name}: 24 neighbours / 8", growth, f"<= {most:.2f}"
