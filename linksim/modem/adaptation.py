"""Link adaptation: the highest MCS that a measured SINR allows."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from linksim.modem.coding import Code
from linksim.modem.modulation import Modulation
from linksim.modem.modulo import UNIT_PERIOD
from linksim.modem.modulo_constellation import ModuloConstellation
from linksim.scenario.coding import MCS_TABLES, mcs_format

_LOCK = threading.Lock()
_SAFETY = 0.9
"""The curves are simulated, so aim this far under the target."""


@dataclass(frozen=True)
class Adaptation:
    coded_bits: int
    iterations: int
    decoder_name: str
    target_bler: float
    sounding_symbols: int
    mcs_table: int = 1
    has_modulo: bool = False
    """For users with a modulo. Their SINR is then against the power that is sent for them."""

    def link(self, index: int) -> tuple[Modulation, Code]:
        """The constellation and code of an MCS."""
        modulation, *lengths = mcs_format(index, self.coded_bits, self.mcs_table)
        code = Code(lengths[0], lengths[1], self.iterations, self.decoder_name)
        return (ModuloConstellation if self.has_modulo else Modulation)(modulation), code

    @cached_property
    def links(self) -> list[tuple[Modulation, Code]]:
        """[MCS]"""
        return [self.link(index) for index in range(len(MCS_TABLES[self.mcs_table]))]

    @cached_property
    def bits_per_symbol(self) -> list[int]:
        """[MCS]"""
        return [modulation.bits_per_symbol for modulation, _ in self.links]

    @cached_property
    def efficiencies(self) -> np.ndarray:
        """[MCS]: information bits per symbol; and 0 at index −1."""
        symbols, info_bits = self.symbols_and_info_bits
        return info_bits / symbols

    @cached_property
    def symbols_and_info_bits(self) -> np.ndarray:
        """[(symbols, information bits), MCS] of one codeword. Index −1 carries no bits."""
        sizes = [
            (code.coded_bits // one.bits_per_symbol, code.info_bits) for one, code in self.links
        ]
        return np.array([*sizes, (1, 0)]).T

    @property
    def thresholds_db(self) -> np.ndarray:
        """[MCS]: the least measured SINR at which each is chosen."""
        with _LOCK:  # other threads wait for the curves, rather than simulate them again
            return _thresholds_db(self)

    def choose(self, sinr: np.ndarray) -> np.ndarray:
        """[user]: the highest MCS that its linear `sinr` [user, MCS] allows, or −1 if none."""
        allowed = sinr >= 10 ** (self.thresholds_db / 10)
        return np.where(allowed, np.arange(allowed.shape[1]), -1).max(axis=1)

    def by_user(self, method: Callable, sinr: np.ndarray, has_modulo: np.ndarray) -> np.ndarray:
        """`choose` or `efficiency` of `sinr`, with a modulo for the users of that mask."""
        plain = method(self, sinr)
        if not has_modulo.any():
            return plain
        return np.where(has_modulo, method(replace(self, has_modulo=True), sinr), plain)

    def efficiency(self, sinr: np.ndarray) -> np.ndarray:
        """A prediction of the information bits per symbol at each SINR.

        It runs through the middle of each MCS's step, since a search would stall on the steps.
        """
        floors_db, steps = self._floors_db, self.efficiencies[:-1]
        middles = (steps + np.append(0, steps[:-1])) / 2
        knots_db = [floors_db[0] - 0.5, *floors_db, floors_db[-1] + 0.5]
        return np.interp(10 * np.log10(sinr + 1e-30), knots_db, [0, *middles, steps[-1]])

    @property
    def _floors_db(self) -> np.ndarray:
        # An MCS that needs more than a higher one is never the highest that fits.
        return np.minimum.accumulate(self.thresholds_db[::-1])[::-1]


def dependable_sinr(sinr: np.ndarray, symbols: int, target_bler: float) -> np.ndarray:
    """[...]: the steady SINR that is as good as `sinr` [frame, ...], each measured on `symbols`.

    The rate ln(1 + SINR) is taken as normal, and read at the target's quantile. The spread that
    white noise alone gives is left out, since the curves of block error rate already hold it.
    """
    from scipy.special import ndtri

    rate = np.log1p(sinr)
    mean, spread = rate.mean(axis=0), rate.std(axis=0, ddof=1)
    from_noise = np.sqrt(-np.expm1(-2 * mean) / symbols)
    return np.expm1(np.maximum(mean + ndtri(target_bler) * np.maximum(spread - from_noise, 0), 0))


@cache
def _thresholds_db(adaptation: Adaptation) -> np.ndarray:
    from linksim.modem.waterfall import waterfall

    target, spread_db = adaptation.target_bler, 10 / np.log(10) / adaptation.sounding_symbols**0.5
    links = adaptation.links
    curves = (waterfall(*link, target / 3) for link in links)
    found = np.array([threshold_db(*curve, _SAFETY * target, spread_db) for curve in curves])
    if (
        adaptation.has_modulo
    ):  # the modulo spreads the symbols over its square, which takes more power
        found += [20 * np.log10(modulation.period / UNIT_PERIOD) for modulation, _ in links]
    return found


def threshold_db(snr_db: np.ndarray, bler: np.ndarray, target: float, spread_db: float) -> float:
    """Where a curve meets `target`, raised if a measurement's error would let too much through.

    At any true SNR, the chance of choosing this MCS, times its BLER there, must meet the target.
    """
    from scipy.special import ndtr, ndtri

    fine_db = np.linspace(snr_db[0] - 6 * spread_db, snr_db[-1], 2000)
    # A waterfall is nearly straight on the normal scale.
    depth = np.interp(
        fine_db, snr_db, ndtri(np.minimum.accumulate(np.clip(bler, 1e-5, 0.999))), left=9
    )
    too_many = depth > ndtri(target)
    allowed = target / np.maximum(ndtr(depth[too_many]), target)
    return float(np.max(fine_db[too_many] - spread_db * np.minimum(ndtri(allowed), 0)))
