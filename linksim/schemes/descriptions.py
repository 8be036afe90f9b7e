"""The built-in precoders and schedulers in words, for tables and reports.

A new entry in `PRECODERS` or `SCHEDULERS` needs one here too.
"""

from typing import NamedTuple


class Description(NamedTuple):
    title: str
    """The name, spelled out."""
    text: str
    """What it does. It must make sense without the other entries."""


_ZF = "zero forcing (ZF)"
_STAB = "space-time adaptive beamforming (STAB)"
_REPEATS = (
    "Each block of symbols is sent in several snapshots (stab.repetitions), so that users can be "
    "told apart by their Doppler as well as their direction."
)
_REGULARISED = "It accepts some interference where cancelling it would cost more in signal power."
_LIMITED = "It cancels the interference between users with no antenna element over its power limit."
_FILLED = "It cancels the interference between users, and gives the stronger ones more power."
_ITERATED = "It iterates towards the highest sum rate, and may give some users no power."
_LEAKAGE = "Each beam also avoids the users who are served in the neighbouring cells."

PRECODERS = {
    "zf": Description(
        _ZF,
        "Each user's beam has a null towards every other user who is served at the same time. The "
        "closer their directions are, the less signal is left.",
    ),
    "stab": Description(
        _STAB,
        f"{_REPEATS} Zero forcing over all the snapshots cancels the interference, and the "
        "repetition divides the rate by their number.",
    ),
    "rzf": Description(f"regularised {_ZF}", _REGULARISED),
    "stab-rzf": Description(f"regularised {_STAB}", f"{_REPEATS} {_REGULARISED}"),
    "mrt": Description(
        "maximum-ratio transmission (MRT)",
        "Each user's beam points straight at it, and nothing is done about interference.",
    ),
    "tdma": Description(
        "time-division multiple access (TDMA)",
        "One user is served at a time, with all the power and a beam that points at it.",
    ),
    "fixed": Description(
        "a fixed beam",
        "One user is served at a time, through a beam that stays on the cell's centre.",
    ),
    "zf-papc": Description(f"{_ZF} under a per-antenna power constraint", _LIMITED),
    "stab-papc": Description(
        f"{_STAB} under a per-antenna power constraint", f"{_REPEATS} {_LIMITED}"
    ),
    "zf-wf": Description(f"{_ZF} with water-filling", _FILLED),
    "stab-wf": Description(f"{_STAB} with water-filling", f"{_REPEATS} {_FILLED}"),
    "wmmse": Description("weighted minimum mean-square error (WMMSE) precoding", _ITERATED),
    "stab-wmmse": Description(
        f"{_STAB} by weighted minimum mean-square error", f"{_REPEATS} {_ITERATED}"
    ),
    "slnr": Description(
        "signal-to-leakage-and-noise ratio (SLNR) precoding",
        f"This is regularised zero forcing. {_LEAKAGE}",
    ),
    "stab-slnr": Description(
        f"{_STAB} by signal-to-leakage-and-noise ratio", f"{_REPEATS} {_LEAKAGE}"
    ),
    "thp": Description(
        "Tomlinson-Harashima precoding (THP)",
        "The satellite subtracts from each user's symbols the interference of the users encoded "
        "before it. A modulo at both ends keeps the power bounded.",
    ),
    "thp-mmse": Description(
        "Tomlinson-Harashima precoding (THP) with minimum mean-square error beams",
        "The satellite subtracts known interference before it sends. Beams and powers allow for "
        "the noise, and some users may get no power.",
    ),
    "stab-assigned": Description(
        f"{_STAB} with assigned phases",
        "Each block of symbols is sent in several snapshots. The satellite gives each user a phase "
        "rotation from snapshot to snapshot, which tells users apart in place of their Doppler.",
    ),
}

SCHEDULERS = {
    "sds": Description(
        "space-Doppler user selection (SDS)",
        "It picks users from the candidates one by one, each time the one whose channel, in "
        "direction and Doppler, has the largest part orthogonal to those already picked.",
    ),
    "sus": Description(
        "semi-orthogonal user selection (SUS)",
        "It picks users from the candidates one by one, each time the one whose spatial channel "
        "has the largest part orthogonal to those already picked. It ignores Doppler.",
    ),
    "slots": Description(
        "users shared out over time slots",
        "The users take turns in stab.repetitions slots, each filled with candidates whose "
        "directions differ most. As many users are served in as much time as with space-time "
        "beamforming, which makes this its fair rival.",
    ),
    "exchange": Description(
        "time slots, improved by exchanging users",
        "The users take turns in stab.repetitions slots. Candidates are exchanged for as long as "
        "that lowers the power that zero forcing needs.",
    ),
    "icibs": Description(
        "inter-channel interference-based selection (ICIBS) of users",
        "It drops the candidate whose channel is most correlated with the others', until "
        "users.served remain.",
    ),
    "saug": Description(
        "space-angle user grouping (SAUG)",
        "It splits the users into groups that take turns, so that no group has two users in one "
        "resolution bin of the array.",
    ),
    "joint": Description(
        "user selection over all cells at once",
        "It picks users whose channels differ most from those already picked, in their own cell "
        "and in the neighbouring ones.",
    ),
    "joint-slots": Description(
        "time slots filled over all cells at once",
        "The users take turns in stab.repetitions slots, each filled with candidates whose "
        "directions differ most, in their own cell and in the neighbouring ones.",
    ),
    "rr": Description(
        "round robin",
        "Every scheduling interval serves the next candidates in turn, whatever their channels.",
    ),
    "pf": Description(
        "proportional-fair scheduling",
        "Every scheduling interval serves the group with the highest sum of rates, each divided by "
        "what that user has had so far.",
    ),
}

NO_SCHEDULER = "A scheme with no + selects nobody: it serves the first users.served candidates."
