"""Labels broken into lines. Matplotlib knows only the page's edge, and never breaks a word."""

import re
import textwrap
from collections.abc import Callable

from matplotlib import rcParams
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from linksim.report.style import Typeset, plain

_WORD = re.compile(r"(?:\\.|\$(?:\\.|[^$\\])*\$|\{[^{}]*\}|[^ ])+")  # mathematics stays whole
_MATHEMATICS = re.compile(r"(?<!\\)\$.*(?<!\\)\$")


def wrapped(text: str, width_in: float, most_lines: int = 4, size_pt: float | None = None) -> str:
    """The text as a label, in lines of this width. A `Typeset` one is never cut short."""

    def fits(line: str) -> bool:
        label = plain(line)
        kind = "TeX" if rcParams["text.usetex"] else bool(_MATHEMATICS.search(label))
        points, *_ = text_to_path.get_text_width_height_descent(label, font, kind)  # type: ignore[arg-type]
        return points <= 72 * width_in

    font, lines = FontProperties(size=size_pt), []
    if isinstance(text, Typeset):
        return "\n".join(line for part in text.split("\n") for line in _by_words(part, fits))
    for part in text.split("\n", 1):  # ours: a title may be broken once
        widths = range(max(int(32 * width_in), 2), 0, -2)  # in characters, from more than can fit
        tries = (
            textwrap.wrap(part, width, max_lines=most_lines, placeholder="…") for width in widths
        )
        lines += next(filter(lambda tried: all(map(fits, tried)), tries), ["…"])
    return "\n".join(map(plain, lines))


def _by_words(text: str, fits: Callable[[str], bool]) -> list[str]:
    if not text.strip() or fits(Typeset(text)):
        return [text]
    first, *words = _WORD.findall(text)
    lines = [first]
    for word in words:
        if fits(longer := Typeset(f"{lines[-1]} {word}")):
            lines[-1] = longer
        else:
            lines.append(word)
    return lines
