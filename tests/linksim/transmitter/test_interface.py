"""What every transmitter must do, checked through a plain matrix channel."""

import re
from pathlib import Path

import numpy as np
import pytest
from links import job_of

import linksim
from channels.base import EffectiveChannel
from channels.signatures import phasors
from linksim.link.drop import draw_groups
from linksim.link.frame import Frame
from linksim.link.payload import Payload
from linksim.transmitter import registry
from linksim.transmitter.base import DesignedTransmitter, Transmitter

SMALL = {"array.nx": 6, "array.ny": 6, "users.served": 5, "users.candidates": 30}
SMALL |= {"geometry.cell_half_width_km": 200, "stab.snapshot_us": 700}
CASES = {
    "linear": {"schemes": ["stab+sds"]},
    "spread, with pilots": {"waveform.type": "dft-s-ofdm", "receiver.sync": "pilots"},
    "thp": {"schemes": ["thp+sus"], "waveform.modulation": "16qam"},
    "thp with pilots": {"schemes": ["thp+sus"], "receiver.sync": "pilots"},
    "assigned phases": {"schemes": ["stab-assigned+sus"]},
    "neighbours": {"schemes": ["stab-rzf+sds"], "neighbours.rings": 1},
    "thp among neighbours": {"schemes": ["thp+sus"], "neighbours.rings": 1},
    "power limit": {"hardware.element_limit_db": 30},
}


def frame_of(name):
    job = job_of(SMALL | CASES[name])
    (group,) = draw_groups(job.link, job.snrs, 0)
    shape = group.users, job.link.data_symbols
    return Frame(
        Payload(job.link, group),
        0,
        np.random.default_rng(0).choice(job.link.modulation.points, shape),
    )


def test_the_cases_cover_every_built_in_transmitter():
    def leaves(kind):
        below = [one for one in kind.__subclasses__() if one.__module__.startswith("linksim.")]
        return set().union(*map(leaves, below)) if below else {kind}

    met = set()
    for name in CASES:
        transmitter = frame_of(name).transmitter
        while transmitter:
            met.add(type(transmitter))
            transmitter = getattr(transmitter, "inner", None)
    assert met == leaves(Transmitter)


@pytest.mark.parametrize("name", CASES)
def test_each_cell_sends_a_power_of_one(name):
    frame = frame_of(name)
    streams = frame.transmitter.encode(frame.data, frame.pilots)
    power = np.sum(abs(frame.transmitter.precode(streams)) ** 2, axis=1) / len(frame.link.cells)
    # THP's scale is itself found on 2048 trial symbols.
    assert abs(power.mean() - 1) < 4 * power.std() * (1 / power.shape[1] + 1 / 2048) ** 0.5 + 1e-6


@pytest.mark.parametrize("name", CASES)
def test_a_terminal_receives_the_reference_with_the_predicted_gain_and_interference(name):
    frame = frame_of(name)
    transmitter, true, users = frame.transmitter, frame.group.channel.true, frame.group.users
    sent = transmitter.precode(transmitter.encode(frame.data, frame.pilots))
    received = np.einsum("klm,lmn->kln", true.channel(), sent)
    doppler = phasors(true.doppler_cycles, true.snapshots)
    received = (received * getattr(frame.receiver, "rotation", np.ones(1))[..., None]).sum(axis=1)
    channel = EffectiveChannel(true.slow_time(), transmitter.beams(true.steering))
    coupling = np.einsum("kl,lks->ks", *transmitter.effective(channel, doppler))
    own = coupling.diagonal()[:, None]
    error = abs(received - own * transmitter.reference(frame.data, frame.pilots)) ** 2
    predicted = np.sum(abs(coupling * (1 - np.eye(users, coupling.shape[1]))) ** 2, axis=1)
    tolerance = 4 * error.std(axis=1) * (1 / error.shape[1] + 1 / 2048) ** 0.5
    assert (abs(error.mean(axis=1) - predicted) < tolerance + 1e-9 * abs(own[:, 0]) ** 2).all()


@pytest.mark.parametrize("name", CASES)
def test_the_rate_rises_with_the_sinr_and_stays_under_shannons(name):
    transmitter, sinr = frame_of(name).transmitter, np.outer([1, 10, 1000], np.ones(5))
    rate = transmitter.rate(sinr)
    assert (np.diff(rate, axis=0) > 0).all()
    assert (rate <= np.log2(1 + sinr * transmitter.power_ratio) + 1e-12).all()
    np.testing.assert_allclose(transmitter.rate(sinr, measured_on=10**9), rate, atol=1e-4)


@pytest.mark.parametrize("engine", ["element", "beam"])
def test_the_architecture_pages_new_kind_needs_only_the_registry(engine, monkeypatch):
    page = (Path(__file__).parents[3] / "docs/architecture.md").read_text("utf-8")
    (code,) = re.findall(r"```python\n(from dataclasses.*?)```", page, re.DOTALL)
    exec(code, shown := {"__name__": "builtins"})
    kind = shown["ScramblingTransmitter"]
    precoder = linksim.Precoder(shown["scrambled"], space_time=True, uses_noise=False)
    monkeypatch.setitem(registry.PRECODERS, "scrambled", precoder)
    monkeypatch.setattr(registry, "KINDS", [*registry.KINDS, kind])

    def error_rates():
        keys = {"schemes": ["scrambled+sds"], "run.engine": engine, "run.semi_analytic": True}
        found = job_of(SMALL | keys).simulate(range(1), [0])
        return found["bit_errors"].sum() / found["bits"].sum(), found["ber_semi_analytic"].mean()

    assert max(error_rates()) < 1e-6
    monkeypatch.setattr(kind, "match", DesignedTransmitter.match)
    assert min(error_rates()) > 0.2
