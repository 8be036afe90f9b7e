"""Names and numbers of satellites, and the choice of one satellite from many element sets."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta

from channels.errors import InputError
from channels.geometry.mean_elements import ElementSet

_LISTED = 20
_UNCATALOGUED = re.compile(r"0|[7-9]\d{4}|9{6,}")  # lent to analysts' and pre-launch sets


def catalogue_number(text: str) -> str:
    """In decimal digits, so 100123 for the Alpha-5 form A0123. Empty if it is no number."""
    from sgp4.alpha5 import from_alpha5

    text = text.strip().upper().removeprefix("'")
    if re.fullmatch(r"[A-HJ-NP-Z][0-9]{4}", text):
        return str(from_alpha5(text))
    # A spreadsheet may have added decimals or grouped the digits.
    if re.fullmatch(r"[0-9][.,][0-9]{4,}E\+?0?[0-8]", text):
        return str(round(float(text.replace(",", "."))))
    whole = re.fullmatch(r"([0-9]{1,3}(?:[ ,.'’][0-9]{3}){1,2}|[0-9]{1,12})(?:[.,]0*|[UCS])?", text)
    return str(int(re.sub(r"\D", "", whole[1]))) if whole else ""


def designator(text: str) -> str:
    """The international designator, 2025-088C, from that or a TLE's 25088C. Empty if none."""
    match = re.fullmatch(r"(?:19|20)?(\d\d)-?(\d{3}) *([A-Z]{1,3})", text.strip().upper())
    return f"{1957 + (int(match[1]) - 57) % 100}-{match[2]}{match[3]}" if match else ""


def printable(name: str) -> str:
    """Names end up on terminals and in reports."""
    return re.sub(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "", name)


def choose_satellite(
    sets: Sequence[ElementSet], wanted: str | None, source: str
) -> tuple[ElementSet, ...]:
    """Every set of the satellite with this name, number or designator, or of the only one."""
    satellites = histories(sets)
    if wanted is None:
        found, problem = satellites, "geometry.satellite must name one satellite"
    else:
        name, number, launch = _plain(wanted), catalogue_number(wanted), designator(wanted)

        def matches(one: ElementSet) -> bool:
            pairs = ((name, _plain(one.name)), (number, one.number), (launch, one.designator))
            return any(ours and ours == theirs for ours, theirs in pairs)

        found = [history for history in satellites if any(map(matches, history))]
        problem = f"geometry.satellite = {wanted!r} names " + (
            "several satellites, so give a name, number or designator that only one has"
            if found
            else "no satellite"
        )
    if len(found) == 1:
        return tuple(found[0])
    labels = _labels([history[-1] for history in found or satellites])
    listed = labels[:_LISTED]
    if wanted and len(labels) > _LISTED:
        listed = difflib.get_close_matches(wanted.upper(), labels, _LISTED, cutoff=0)
    more = f" and {len(labels) - len(listed)} more" if len(labels) > len(listed) else ""
    raise InputError(f"{problem}. {source} holds {', '.join(listed)}{more}.")


def has_name(sets: Iterable[ElementSet], name: str) -> bool:
    """Whether `choose_satellite` would find a satellite by this name."""
    return _plain(name) in {_plain(one.name) for one in sets}


def histories(sets: Iterable[ElementSet]) -> list[list[ElementSet]]:
    """The sets of each satellite. Names change, and a number may be lent to several."""
    by_number: dict[str, list[list[ElementSet]]] = {}
    for one in sets:
        alike = by_number.setdefault(one.number or one.name, [])
        if history := next((past for past in alike if _same_satellite(past[-1], one)), None):
            history.append(one)
        else:
            alike.append([one])
    return [history for alike in by_number.values() for history in alike]


def _same_satellite(first: ElementSet, second: ElementSet) -> bool:
    """Whether two sets with one number are of one satellite."""
    names = {_plain(one.name) for one in (first, second) if one.name != one.number}
    lent = bool(_UNCATALOGUED.fullmatch(first.number))
    if first.designator and second.designator and first.designator != second.designator:
        return len(names) == 1 and first.name == second.name and not lent  # it was corrected
    other_plane = abs(first.inclination - second.inclination) > 1
    at_once = abs(first.epoch - second.epoch) < timedelta(minutes=1)
    clash = other_plane or (at_once and replace(first, name=second.name) != second)
    return not (lent or clash) if len(names) > 1 else not (lent and clash)


def _labels(sets: Sequence[ElementSet]) -> list[str]:
    labels = [
        one.name if one.number in ("", one.name) else f"{one.name} ({one.number})" for one in sets
    ]
    counts = Counter(labels)
    return [
        label if counts[label] == 1 else f"{label} [{one.designator or f'{one.inclination}°'}]"
        for label, one in zip(labels, sets, strict=True)
    ]


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).upper().lstrip("0")
