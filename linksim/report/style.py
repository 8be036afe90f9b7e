"""The look that every figure shares. Nothing here leaves rcParams changed.

Build a figure inside `with paper_style():`, or in a function decorated with `@paper_style()`.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from channels.errors import InputError
from linksim.report import wording

DPI = 200
SCREEN_DPI = 130
GREY = "#555555"
# From the colour-blind-safe sets of Okabe and Ito and of Paul Tol, without their palest members.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"),
    *("#332288", "#882255", "#999933", "#000000", "#117733", "#888888"),
)
MEASURED: dict[str, Any] = {"color": GREY, "marker": "o", "linestyle": "none"}
PREDICTED: dict[str, Any] = {"color": GREY}
_RC = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlepad": 4,
    "axes.titley": 1.0,  # a fixed place spares a layout pass
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.formatter.useoffset": False,
    "grid.color": "#E3E3E3",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.borderaxespad": 0.1,
    "legend.columnspacing": 1.0,
    "legend.handlelength": 1.9,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.35,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}
_FOR_TEX = {character: f"\\{character}" for character in "$%&#_{}"} | {
    **{"\\": r"$\backslash$", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$"},
    **{"α": r"$\alpha$", "µ": r"$\mu$", "−": "$-$"},
}
_NOT_STYLE = ("backend", "backend_fallback", "interactive")


@contextmanager
def paper_style() -> Iterator[None]:
    """Apply linksim's Matplotlib style, and restore the user's settings afterwards."""
    defaults = {k: v for k, v in matplotlib.rcParamsDefault.items() if k not in _NOT_STYLE}
    with matplotlib.rc_context(defaults | _RC):  # type: ignore[arg-type]
        yield


class PaperFigure(Figure):
    """A figure that keeps its fonts when saved later, and shows in a notebook without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)

    def join_pyplot(self) -> None:
        """Become pyplot's current figure, so that `plt.show()` shows this one."""
        from matplotlib import pyplot

        if not (self.canvas.manager and pyplot.fignum_exists(self.canvas.manager.num)):
            # Not every supported Matplotlib adopts a finished figure in `pyplot.figure(self)`.
            pyplot.figure(FigureClass=lambda *_, **__: self)  # type: ignore[arg-type]

    def show(self, warn: bool = True) -> None:
        """As `plt.show()`: a script waits, or its window would close at once."""
        from matplotlib import pyplot

        self.join_pyplot()
        pyplot.show()

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        # A notebook is showing the figure now, and would do so again when the cell ends.
        if self.canvas.manager and "inline" in matplotlib.get_backend():
            from matplotlib import pyplot

            pyplot.close(self)
        return {}

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return render(self, "png"), {"width": round(self.get_figwidth() * SCREEN_DPI)}


class Typeset(str):
    """A label that was written for Matplotlib, and so may hold mathematics."""


def plain(text: object) -> str:
    """A user's text as a label: no mathtext, no control codes, and not hidden from legends."""
    if isinstance(text, Typeset):
        return text
    escapes = _FOR_TEX if matplotlib.rcParams["text.usetex"] else {"$": r"\$"}
    label = "".join(escapes.get(character, character) for character in wording.label(str(text)))
    return f" {label}" if label.startswith("_") else label


@paper_style()
def render(figure: Figure, kind: str) -> bytes:
    """The figure as "png" or "pdf". The same figure always gives the same bytes."""
    buffer = io.BytesIO()
    if kind == "png":
        fast = {"compress_level": 3}
        figure.savefig(buffer, format=kind, dpi=DPI, metadata={"Software": None}, pil_kwargs=fast)
    else:
        figure.savefig(buffer, format=kind, dpi=300, metadata={"CreationDate": None})
    return buffer.getvalue()


def save(figure: Figure, stem: Path) -> list[Path]:
    """Write `stem`.png and `stem`.pdf, and give their paths."""
    paths = [stem.with_name(f"{stem.name}.{kind}") for kind in ("png", "pdf")]
    for path in paths:
        write(path, render(figure, path.suffix[1:]))
    return paths


def write(path: Path, content: bytes) -> None:
    """Write a whole file, or leave the old one as it was."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            partial.unlink()
