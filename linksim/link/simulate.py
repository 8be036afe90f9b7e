"""Run drops: send every group's frames, and put measurement and prediction in records."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from linksim.link import diagnostics, prediction
from linksim.link.drop import Group, draw_groups
from linksim.link.frame import Frame
from linksim.link.model import Level, Link
from linksim.link.payload import Payload
from linksim.link.routes import Route
from linksim.link.sounding import open_traffic
from linksim.measurement import measure
from linksim.modem.adaptation import efficiencies
from linksim.modem.traffic import Modem
from linksim.records import blank_records


def simulate(link: Link, levels: list[Level], drops: Sequence[int]) -> np.ndarray:
    """Records [level, drop, user]. A drop's record is the same in any batch and at any levels."""
    records = blank_records(len(levels), len(drops), link.request.served)
    modem = Modem()
    for position, drop in enumerate(drops):
        groups, first = draw_groups(link, levels, drop), 0
        for group in groups:
            rows = records[:, position, first : first + len(group.users.true)]
            _serve(link, group, modem, link.time_share(len(groups)), rows)
            first += rows.shape[1]
    modem.flush()
    if link.code:
        delivered = 1 - records["block_errors"] / np.maximum(records["blocks"], 1)
        bits_per_symbol: float | np.ndarray = link.modulation.bits_per_symbol * link.code.rate
        if link.adaptation:
            bits_per_symbol = efficiencies(link.adaptation.coded_bits)[records["mcs"]]
        records["goodput"] = records["time_share"] * bits_per_symbol * delivered
    return records


def _serve(link: Link, group: Group, modem: Modem, time_share: float, rows: np.ndarray) -> None:
    payload = Payload(link, group)
    route = Route(payload)
    traffic = open_traffic(modem, route, rows)
    sums: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(rows.shape))
    for number in range(link.frames):
        frame, data = Frame(payload, number, traffic.modulations), traffic.send(number)
        reception = route.send(frame, data)
        traffic.receive(reception.symbols, reception.noise_variance)
        measured = measure(reception.symbols, data)
        found = {"sinr": measured.sinr, "rate": measured.rate, "evm": measured.error_power}
        found |= prediction.analytic(frame)
        if link.split_powers:
            found |= diagnostics.split_powers(route, frame, data, reception)
        if link.semi_analytic:
            ber = diagnostics.semi_analytic_ber(frame, reception, traffic.labels)
            found["ber_semi_analytic"] = ber
        for name, values in found.items():
            sums[name] += values

    means = {name: total / link.frames for name, total in sums.items()}
    means["evm"] = np.sqrt(means["evm"])
    means["sinr_ideal"] = prediction.ideal_sinr(link, group)
    means["rate_ideal"] = prediction.bits_per_symbol(means["sinr_ideal"])
    for name, values in means.items():
        rows[name] = values * time_share if name.startswith("rate") else values
    rows["candidate"], rows["singular"] = group.users.candidates, group.singular
    rows["time_share"], rows["symbols"] = time_share, link.frames * link.data_symbols
