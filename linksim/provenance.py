"""Which code this is: its release, a digest of its source, and its git commit."""

import hashlib
import subprocess
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from pathlib import Path

_ROOT = Path(__file__).parent.parent


@cache
def this_code() -> dict[str, str]:
    """The entries of a result's `versions` that name linksim itself."""
    found = {"linksim": metadata.version("stab-linksim"), "linksim_source": source_digest(_ROOT)}
    return found | ({"linksim_commit": commit} if (commit := _commit(_ROOT)) else {})


def code_name(versions: Mapping[str, str]) -> str:
    """The code in words, from `this_code()` or from the `versions` of any release."""
    parts = [
        f"{part} {versions[key][:12]}"
        for part in ("source", "commit")
        if (key := f"linksim_{part}") in versions
    ]
    return f"linksim {versions.get('linksim')}" + f" ({', '.join(parts)})" * bool(parts)


def source_digest(root: Path) -> str:
    """A digest of both packages' Python files, the same wherever they are installed."""
    files = (path for name in ("channels", "linksim") for path in (root / name).rglob("[!.]*.py"))
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in files):
        digest.update(f"\0{name}\0".encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def _commit(root: Path) -> str:
    # Git would otherwise search upwards, and find the user's project around an environment.
    if not (root / ".git").exists():
        return ""
    command = ["git", "-C", str(root), "rev-parse", "--verify", "HEAD"]
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=5).stdout.strip()
    except (OSError, subprocess.TimeoutExpired):
        return ""
