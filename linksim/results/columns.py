"""The name, units and meaning of each summary variable, in the order of summary.csv."""

RATE = "bit/s/Hz"


def _with_interval(name: str, units: str, meaning: str) -> dict[str, tuple[str, str]]:
    return {
        name: (units, meaning),
        f"{name}_low": (units, f"lower end of the 95 % interval of {name}"),
        f"{name}_high": (units, f"upper end of the 95 % interval of {name}"),
    }


_ALWAYS = {
    "drops": ("1", "drops run"),
    "stopped_by": ("1", "the run setting that ended the point"),
    "users_served": ("1", "mean number of users that a drop ever serves"),
    **_with_interval("sum_rate", RATE, "Shannon sum rate from measured SINR, in one cell's band"),
    "sum_rate_analytic": (
        RATE,
        "predicted Shannon sum rate with CSI errors and fading, ideal hardware",
    ),
    "sum_rate_ideal": (RATE, "predicted Shannon sum rate under line of sight and perfect CSI"),
    **_with_interval("sinr_db", "dB", "mean measured SINR"),
    "sinr_analytic_db": ("dB", "mean predicted SINR with CSI errors and fading, ideal hardware"),
    "sinr_ideal_db": ("dB", "mean predicted SINR under line of sight and perfect CSI"),
    "bits": ("1", "information bits counted"),
    "bit_errors": ("1", "wrong information bits"),
    **_with_interval("ber", "1", "counted bit error rate, after any decoding"),
    "ber_analytic": ("1", "uncoded bit error rate predicted from SINR"),
    "symbols": ("1", "data symbols measured"),
    "symbol_errors": ("1", "wrong hard symbol decisions"),
    **_with_interval("ser", "1", "counted symbol error rate, before any decoding"),
    **_with_interval("evm", "1", "RMS error vector magnitude, as a fraction"),
    **_with_interval("evm_median", "1", "median of the served users' error vector magnitudes"),
    **_with_interval("outage", "1", "share of served users under run.outage_sinr_db"),
    **_with_interval("jain_fairness", "1", "mean Jain index of the served users' Shannon rates"),
    **_with_interval("user_rate_mean", RATE, "mean Shannon rate of a served user"),
    **_with_interval("user_rate_p5", RATE, "5th percentile of the served users' Shannon rates"),
    **_with_interval("singular_share", "1", "share of drops with a singular channel"),
}
CODED = {
    "blocks": ("1", "codewords decoded"),
    "block_errors": ("1", "codewords with a wrong information bit"),
    **_with_interval("bler", "1", "counted block error rate"),
    **_with_interval("goodput", RATE, "information in correct codewords, over all users"),
    **_with_interval(
        "throughput_mbps", "Mbit/s", "delivered information per second, over all users"
    ),
    "mcs_mean": ("1", "mean MCS index of the users that have one"),
}
SEMI_ANALYTIC = _with_interval(
    "ber_semi_analytic", "1", "semi-analytic uncoded bit error rate: noise integrated, not counted"
)
SPLIT_POWERS = {
    **_with_interval("signal_power", "1", "mean wanted power over the nominal noise, linear"),
    **_with_interval(
        "interference_power", "1", "mean interference and distortion in the cell, same scale"
    ),
    **_with_interval("noise_power", "1", "mean measured noise power, same scale"),
}
NEIGHBOUR_POWER = _with_interval(
    "neighbour_power", "1", "mean interference from the other cells, same scale"
)
CAPACITY = {"sum_capacity": (RATE, "predicted sum capacity of the cell, to within 1e-4")}
REUSE = _with_interval(
    "system_sum_rate", RATE, "a cell's Shannon sum rate per hertz of the whole system"
)
_ALL_TERMINALS = {
    **_with_interval("starved_share", "1", "share of the candidates that a drop never serves"),
    **_with_interval("terminal_jain", "1", "mean Jain index of all candidates' Shannon rates"),
    **_with_interval("terminal_rate_p5", RATE, "5th percentile of all candidates' Shannon rates"),
}
COLUMNS = _ALWAYS | CODED | SEMI_ANALYTIC | SPLIT_POWERS | NEIGHBOUR_POWER | CAPACITY | REUSE
COLUMNS |= _ALL_TERMINALS

# Variables over drops: the record field that each sums over a drop's users, and its meaning.
DROP_SUMS = {
    "drop_sum_rate": ("rate", "Shannon sum rate of one drop, from measured SINR"),
    "drop_sum_rate_analytic": ("rate_analytic", "predicted Shannon sum rate of one drop"),
    "drop_sum_capacity": ("capacity_share", "predicted sum capacity of one drop"),
}
