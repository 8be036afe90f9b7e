"""A code's Tanner graph, cut down to the bits that are sent."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from linksim import sionna_adapter


@dataclass(frozen=True, eq=False)
class Graph:
    """The first variables are the information bits. Check c has edges `starts[c]` and on."""

    info_bits: int
    variables: int
    starts: np.ndarray
    """[check + 1]"""
    variable: np.ndarray
    """[edge]"""
    first_sent: int
    """The variables before this one are punctured, and the coded bits follow in order."""


@lru_cache(maxsize=64)
def tanner_graph(info_bits: int, coded_bits: int, base_graph: int) -> Graph:
    """From Sionna's parity-check matrix, without the filler bits and the unsent extension."""
    matrix, lifting = sionna_adapter.parity_check_matrix(info_bits, coded_bits, base_graph)
    systematic = matrix.shape[1] - matrix.shape[0]
    # Past the four core blocks, each parity bit has one check, which is void if it is not sent.
    checks = max(coded_bits + 2 * lifting - info_bits, 4 * lifting)
    kept = matrix[:checks][:, np.r_[:info_bits, systematic : systematic + checks]].tocsr()
    kept.sort_indices()
    edges = kept.indptr.astype(np.uint32), kept.indices.astype(np.uint32)
    return Graph(info_bits, kept.shape[1], *edges, 2 * lifting)
