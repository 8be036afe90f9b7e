"""Predictions to lay over measurements. Nothing here sees a sample."""

from linksim.theory.bins import (
    concentration_exponent,
    max_load,
    max_load_distribution,
    max_load_scale,
    spatial_bins,
)
from linksim.theory.bounds import (
    cluster_sum_rate_bound,
    eigenvalue_sum_rate_bound,
    log_eigenvalue_bound,
    orthogonal_sum_rate,
    taylor_order,
)
from linksim.theory.capacity import sum_capacity, sum_capacity_bounds
from linksim.theory.error_rates import awgn_ber
from linksim.theory.leakage import (
    geometric_leakage,
    leakage_metric,
    mean_geometric_leakage,
    multipath_leakage,
    total_leakage,
)
from linksim.theory.matrix import gram_sinr, matrix_sinr
from linksim.theory.regimes import OperatingPoint, operating_point
from linksim.theory.scaling import ScalingLaw, scaling_law
from linksim.theory.two_users import correlation, two_user_sum_rate

__all__ = [
    "OperatingPoint",
    "ScalingLaw",
    "awgn_ber",
    "cluster_sum_rate_bound",
    "concentration_exponent",
    "correlation",
    "eigenvalue_sum_rate_bound",
    "geometric_leakage",
    "gram_sinr",
    "leakage_metric",
    "log_eigenvalue_bound",
    "matrix_sinr",
    "max_load",
    "max_load_distribution",
    "max_load_scale",
    "mean_geometric_leakage",
    "multipath_leakage",
    "operating_point",
    "orthogonal_sum_rate",
    "scaling_law",
    "spatial_bins",
    "sum_capacity",
    "sum_capacity_bounds",
    "taylor_order",
    "total_leakage",
    "two_user_sum_rate",
]
