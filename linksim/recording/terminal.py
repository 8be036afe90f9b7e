"""The terminals' THP modulo and assigned phases: from a run's receiver to fields, and back."""

from dataclasses import replace
from typing import Any

import numpy as np

from channels.errors import InputError
from linksim.measurement import measure
from linksim.modem.modulo_constellation import with_modulo
from linksim.probe import Probe
from linksim.receiver.base import Receiver, ReceiverWrapper
from linksim.recording.fields import UserFields
from linksim.transmitter.phase_rotation import RotatingReceiver
from linksim.transmitter.thp import ModuloReceiver


def terminal_fields(seen: Probe) -> list[dict[str, Any]]:
    """Each user's fields of format version 3. They are all empty for a linear scheme."""
    receiver = seen.frame.receiver
    users: list[dict[str, Any]] = [{} for _ in seen.data]
    while isinstance(receiver, ReceiverWrapper):
        if isinstance(receiver, ModuloReceiver):
            for user in np.flatnonzero(np.isfinite(receiver.period)):
                users[user]["modulo_period"] = float(receiver.period[user])
        elif isinstance(receiver, RotatingReceiver):
            for fields, phasors in zip(users, receiver.rotation, strict=True):
                fields["rotation_cycles"] = (np.angle(phasors) / (2 * np.pi)).tolist()
        else:
            raise InputError(
                f"{seen.frame.link.scheme.name} needs a {type(receiver).__name__}, which a "
                "recording cannot describe. Take the samples from linksim.probe."
            )
        receiver = receiver.inner
    if any(users) and receiver.is_genie_aided:
        for fields, gain in zip(users, _fitted_gains(seen), strict=True):
            if 1e-15 < abs(gain) < 1e15:  # a user with no signal has no gain to correct
                fields["fitted_gain_db"] = float(20 * np.log10(abs(gain)))
                fields["fitted_phase_cycles"] = float(np.angle(gain) / (2 * np.pi))
    return users


def matched(receiver: Receiver, fields: UserFields) -> Receiver:
    """One user's `receiver`, with the steps that its fields ask for, in the order of a run."""
    if fields.modulo_period:
        inner = replace(receiver, modulations=with_modulo(receiver.modulations, np.ones(1, bool)))
        # The recorded symbols hold the encoder's periods already, so there are none to add.
        receiver = ModuloReceiver.around(inner, np.array([fields.modulo_period]), np.asarray)
    if fields.rotation_cycles:
        rotation = np.exp(2j * np.pi * np.array([fields.rotation_cycles]))
        receiver = RotatingReceiver.around(receiver, rotation)
    return receiver


def _fitted_gains(seen: Probe) -> np.ndarray:
    """[user]: the least-squares gain of what the run's ideal receiver gives."""
    frame = seen.frame
    reference = frame.link.waveform.despread(frame.transmitter.reference(frame.data, frame.pilots))
    error = seen.fast.send(frame).measurable[0] - frame.data
    return measure(reference + error, reference).gain
