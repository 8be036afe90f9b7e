"""The paper's figures, drawn from the results of the presets of the same names."""

from linksim.paper.figures import FIGURES, draw_figure

__all__ = ["FIGURES", "draw_figure"]
