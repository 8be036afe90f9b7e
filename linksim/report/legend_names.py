"""A legend's entries, without what all its curves have in common."""

from collections.abc import Iterable, Sequence

from linksim.report.style import Typeset, plain


class CurveName(str):
    """A curve's name, which knows its parts: any run, the scheme, and each swept setting."""

    parts: tuple[str, ...] = ()


def curve_name(run: str, scheme: str, settings: Sequence[str]) -> CurveName:
    name = CurveName(f"{run}: " * bool(run) + ", ".join([scheme, *settings]))
    name.parts = tuple(filter(None, (run, scheme, *settings)))
    return name


def shortened(curves: Iterable[tuple[str, ...]]) -> tuple[str, dict[tuple[str, ...], str]]:
    """A title with the parts that all the curves share, and what is left of each one's name.

    Both are empty if nothing is shared.

    >>> title, names = shortened([("zf", "mcs = 4"), ("zf", "mcs = 9")])
    >>> title, list(names.values())
    ('zf, by mcs', ['4', '9'])
    """
    if len(distinct := list(dict.fromkeys(curves))) < 2:
        return "", {}
    shared = [part for part in distinct[0] if all(part in parts for parts in distinct)]
    rests = [[part for part in parts if part not in shared] for parts in distinct]
    if not shared or not all(rests):
        return "", {}
    # A caller's own label stays as it was written.
    if all(len(rest) == 1 and not isinstance(rest[0], Typeset) for rest in rests):
        keys, _, values = zip(*(rest[0].partition(" = ") for rest in rests), strict=True)
        if len(set(keys)) == 1 and all(values):
            shared, rests = [*shared, f"by {keys[0]}"], [[value] for value in values]
    return _joined(shared), dict(zip(distinct, map(_joined, rests), strict=True))


def _joined(parts: Sequence[str]) -> str:
    if any(isinstance(part, Typeset) for part in parts):
        return Typeset(", ".join(map(plain, parts)))
    return ", ".join(parts)
