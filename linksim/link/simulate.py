"""Run drops: send every group's frames, and put measurement and prediction in records."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from linksim.link import diagnostics, prediction
from linksim.link.drop import Group, draw_groups
from linksim.link.fast import FastPath
from linksim.link.frame import Frame
from linksim.link.model import Link, SnrPoint
from linksim.link.payload import Payload
from linksim.link.sequence import FrameSequence
from linksim.link.traffic import Interval, open_traffic
from linksim.measurement import measure
from linksim.modem.traffic import Modem, Traffic
from linksim.records import blank_records
from linksim.satellites.further import Transmission

_FRAMES_AT_ONCE = 16


def simulate(link: Link, snrs: list[SnrPoint], drops: Sequence[int]) -> np.ndarray:
    """Records [snr, drop, user]. A drop's record is the same in any batch and at any SNR points."""
    records = blank_records(len(snrs), len(drops), link.request.served)
    modem = Modem(link.demapper)
    for position, drop in enumerate(drops):
        groups = draw_groups(link, snrs, drop)
        for group in groups:
            rows = records[:, position, group.first : group.first + group.users]
            serve(link, group, Interval(range(link.frames)), modem, rows)
    modem.flush()
    if link.code:
        delivered = 1 - records["block_errors"] / np.maximum(records["blocks"], 1)
        bits_per_symbol: float | np.ndarray = link.modulation.bits_per_symbol * link.code.rate
        if link.adaptation:
            bits_per_symbol = link.adaptation.efficiencies[records["mcs"]]
        records["goodput"] = records["time_share"] * bits_per_symbol * delivered
    return records


def serve(link: Link, group: Group, interval: Interval, modem: Modem, rows: np.ndarray) -> None:
    """Send a group its frames, and fill its records `rows` [snr, user].

    Their error counts are whole only after `modem.flush`.
    """
    frames, traffic = interval.frames, open_traffic(modem, link, group, interval, rows)
    payload = Payload(link, group, traffic.modulations)
    path, sequence = FastPath(payload), FrameSequence(payload, frames, traffic.send)
    transmission = Transmission(sequence.streams)
    sums: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(rows.shape))
    # What follows from the SINRs is worked out for many frames at once, which spares Python's lock.
    for first in range(0, len(frames), _FRAMES_AT_ONCE):
        figures = []
        for number in frames[first : first + _FRAMES_AT_ONCE]:
            frame = Frame(payload, number, sequence.data(number), transmission)
            figures.append(_measure(path, traffic, frame))
        found = {name: np.array([one[name] for one in figures]) for name in figures[0]}
        found["rate"] = payload.transmitter.rate(found["sinr"], measured_on=link.data_symbols)
        for name, values in (found | prediction.from_sinr(frame, found["sinr_analytic"])).items():
            sums[name] += values.sum(axis=0)

    means = {name: total / len(frames) for name, total in sums.items()}
    means["evm"] = np.sqrt(means["evm"])
    for name, values in (means | prediction.ideal(payload)).items():
        rows[name] = values * group.time_share if name.startswith("rate") else values
    rows["candidate"], rows["singular"] = group.channel.candidates, group.singular
    rows["time_share"], rows["symbols"] = group.time_share, len(frames) * link.data_symbols


def _measure(path: FastPath, traffic: Traffic, frame: Frame) -> dict[str, np.ndarray]:
    """Send one frame, and give its figures, [snr, user] each."""
    reception = path.send(frame)
    traffic.receive(reception.symbols, reception.noise_variance, reception.llrs)
    measured = measure(reception.measurable, frame.data)
    found = {"sinr": measured.sinr, "evm": measured.error_power}
    found["sinr_analytic"] = prediction.analytic_sinr(frame)
    if frame.link.split_powers:
        found |= diagnostics.split_powers(path, frame, reception)
    if frame.link.semi_analytic:
        found["ber_semi_analytic"] = diagnostics.semi_analytic_ber(frame, reception, traffic.labels)
    return found
