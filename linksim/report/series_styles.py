"""Colours and markers, assigned so that no two curves of a plot get the same pair."""

import colorsys
import math
import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

from matplotlib.colors import to_hex, to_rgb

from linksim.report.style import COLOURS

Pair = tuple[str, Any]  # a colour as #RRGGBB, and a marker

# No downward triangle: that marks a user under the floor.
MARKERS = ("o", "s", "D", "^", "P", "X", "p", "<", ">", "h", "d", "*")
_SCHEMES = (
    *("stab+sds", "zf", "stab", "zf+sus", "zf+slots", "stab+icibs"),
    *("mrt", "zf+saug", "zf+icibs", "tdma", "stab+saug", "rzf"),
)
_ALIKE = 0.25  # a distance in RGB
_CLEAREST = COLOURS[:6]
_FIRST = list(zip(COLOURS, MARKERS, strict=True))


def scheme_styles(schemes: Iterable[str], taken: Iterable[Pair] = ()) -> dict[str, dict[str, Any]]:
    """`color` and `marker` for `Axes.plot`, by scheme.

    Twelve schemes have their own. Any other gets the colour and the marker that are least used,
    starting from a pair that its name picks.
    """
    used, found = list(taken), {}
    for scheme in sorted(set(schemes), key=lambda name: (name not in _SCHEMES, name)):
        own = _FIRST[_SCHEMES.index(scheme)] if scheme in _SCHEMES else None
        found[scheme] = _deal(own, zlib.crc32(scheme.encode(errors="replace")), used)
    return found


def series_styles(count: int, taken: Iterable[Pair] = ()) -> list[dict[str, Any]]:
    """`color` and `marker` for `Axes.plot`, for curves that are not schemes."""
    used = list(taken)
    return [_deal(_FIRST[n] if n < len(_FIRST) else None, n, used) for n in range(count)]


def pair(colour: Any, marker: Any) -> Pair:
    """A colour and a marker as a key. A colour close to one of the palette counts as that one."""
    distances = {ours: math.dist(to_rgb(ours), to_rgb(colour)) for ours in COLOURS}
    nearest = min(distances, key=distances.__getitem__)
    return nearest if distances[nearest] < _ALIKE else to_hex(colour), str(marker)


def _deal(wish: Pair | None, start: int, used: list[Pair]) -> dict[str, Any]:
    if wish is None or wish in used:
        colours, markers = Counter(c for c, _ in used), Counter(m for _, m in used)
        pairs = product(_turned(COLOURS, start), _turned(MARKERS, start // len(COLOURS)))
        free = set(product(COLOURS, MARKERS)) - {*used, *_FIRST}
        hue = colorsys.hsv_to_rgb(0.618034 * len(used) % 1, 0.8, 0.7)  # once all pairs are out
        wish = min(
            (one for one in pairs if one in free),
            key=lambda one: (
                colours[one[0]],
                markers[one[1]],
                one[0] not in _CLEAREST,
                one[1] not in MARKERS[:6],
            ),
            default=(to_hex(hue), MARKERS[len(used) % len(MARKERS)]),
        )
    used.append(wish)
    return {"color": wish[0], "marker": wish[1]}


def _turned(items: Sequence[str], start: int) -> list[str]:
    return [items[(start + step) % len(items)] for step in range(len(items))]
