"""What the neighbouring cells send. Nobody receives it but as interference."""

import numpy as np

from linksim.link.drop import Group
from linksim.link.model import Link
from linksim.modem.modulation import Modulation
from linksim.modem.modulo import uniform_on_square
from linksim.modem.modulo_constellation import with_modulo
from linksim.modem.symbols import random_symbols


class Neighbours:
    """Their own random bits and pilots, in the link's constellation, for one group's turn."""

    def __init__(self, link: Link, group: Group) -> None:
        self._link, self._group, self._foldings = link, group, []
        self._streams = 0
        for cell in group.cells[1:]:
            rows = slice(self._streams, self._streams + len(cell.channel))
            modulations = with_modulo({link.modulation: slice(None)}, cell.design.folded)
            if folding := cell.folding(link, modulations):
                self._foldings.append((rows, folding))
            self._streams = rows.stop

    def heard(self, beams: np.ndarray) -> np.ndarray:
        """`beams` [snapshot, user, stream], with the correlation of any folded streams in them."""
        if self._foldings:
            beams = beams.copy()
            theirs = beams[..., -self._streams :]
            for rows, folding in self._foldings:
                theirs[..., rows] = folding.leaked(theirs[..., rows])
        return beams

    def symbols(self, frame: int) -> np.ndarray:
        """complex64 [stream, symbol]"""
        link, layout = self._link, self._link.receiver.layout
        data = link.waveform.spread(self._draw(link.modulation, link.data_symbols, "data", frame))
        if not layout:
            return data
        return layout.lay_out(data, self._draw(Modulation("qpsk"), layout.pilots, "pilots", frame))

    def _draw(self, modulation: Modulation, count: int, purpose: str, frame: int) -> np.ndarray:
        group, shape = self._group, (self._streams, count)
        name = f"neighbours' {purpose}"
        symbols = random_symbols(modulation, shape, group.rng, name, frame, group.index)
        for rows, folding in self._foldings:
            if not modulation.bits_per_symbol:
                symbols[rows][folding.order] = uniform_on_square(symbols[rows][folding.order])
            symbols[rows] = folding.encode(symbols[rows])[0]
        return symbols
