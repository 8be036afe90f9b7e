"""The test points of one frame, and the figures read from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels.errors import InputError
from channels.geometric import GeometricModel
from linksim.inspection.measures import aclr_db, beam_pattern, eye_traces, papr_db
from linksim.link import path
from linksim.measurement import measure
from linksim.probe import Probe
from linksim.receiver.kernels import add_noise
from linksim.waveform.single_carrier.waveform import SingleCarrier

MAX_SAMPLES = 50_000_000


@dataclass(frozen=True)
class PatternCut:
    """One user's beam along a line through that user and its nearest neighbour in direction.

    Positions are in resolution bins from the user, and gains in dB over the user's own.
    """

    position: np.ndarray
    """[direction]"""
    doppler_cycles: np.ndarray
    """[Doppler]: the phase step from one snapshot to the next."""
    gain_db: np.ndarray
    """[direction, Doppler]"""
    user_position: np.ndarray
    """[user], projected on the line."""
    user_distance: np.ndarray
    """[user], from the line."""
    user_doppler_cycles: np.ndarray
    user_gain_db: np.ndarray
    """[user], at each one's true place, which may be off the line."""


class Bench:
    """A frame, seen at the antennas and at one of its served users."""

    def __init__(self, probe: Probe, user: int = 0) -> None:
        self.probe, self.frame, self.user = probe, probe.frame, user
        self.link, self.clock = self.frame.link, self.frame.clock
        self.waveform = self.link.waveform
        self.pulse = self.waveform.pulse if isinstance(self.waveform, SingleCarrier) else None
        if self.pulse and self.pulse.samples_per_symbol < 2:
            raise InputError(
                "waveform.samples_per_symbol = 1 has no pulses to inspect. Set it to 4 or more."
            )
        if not 0 <= user < (served := len(probe.data)):
            raise InputError(f"--user {user}: this frame serves users 0 to {served - 1}.")
        if (count := self.link.elements * self.clock.samples) > MAX_SAMPLES:
            raise InputError(
                f"The antennas' waveforms hold {count:,} samples, and the limit for inspection is "
                f"{MAX_SAMPLES:,}. Lower stab.snapshot_us."
            )
        if not self.probe.precoder[:, :, user].any():
            raise InputError(f"The precoder sends nothing to user {user}. Try another --drop.")

    @cached_property
    def antennas(self) -> dict[str, np.ndarray]:
        """[element, sample] as precoded and, if converters or amplifiers change it, as driven."""
        payload, found = self.frame.payload, {"precoded": self.probe.before(path.amplify)}
        return found | ({"driven": self.probe.antenna_samples} if payload.drive else {})

    @cached_property
    def towards_user(self) -> np.ndarray:
        """[sample]: the array's sum with all of the hardware, before Doppler and fading."""
        return self.probe.before(path.propagate)[self.user]

    @property
    def aclr_needs(self) -> str:
        """The keys that make the sample rate hold three channels, in words."""
        if self.pulse:
            return "waveform.samples_per_symbol of 3 × (1 + rolloff) or more"
        return (
            "a larger FFT: set hardware.converter_bits=16 or a hardware.amplifier, with "
            "run.engine=element and waveform.samples_per_symbol of 3 or more"
        )

    def without_tails(self, samples: np.ndarray) -> np.ndarray:
        tail = self.clock.tail_symbols * self.clock.samples_per_symbol
        return samples[..., tail : samples.shape[-1] - tail]

    def readings(self) -> dict[str, dict[str, float]]:
        """Each figure at each test point. ACLR is left out if the sample rate cannot hold it."""
        found: dict[str, dict[str, float]] = {}
        for name, samples in self.antennas.items():
            body = self.without_tails(samples)
            power = np.mean(abs(body) ** 2, axis=1, dtype=float)
            common, peak = papr_db(body, [1e-3, 0]).tolist()
            found[name] = {
                "power_db": float(10 * np.log10(power.sum() / len(self.link.cells))),
                "hottest_element_db": float(10 * np.log10(power.max() / power.mean())),
                "papr_db": common,
                "peak_db": peak,
            }
        band_hz = self.waveform.band
        if 3 * band_hz.width_hz <= (rate_hz := self.clock.sample_rate_hz):
            for name, samples in (self.antennas | {"user": self.towards_user}).items():
                found.setdefault(name, {})["aclr_db"] = aclr_db(samples, rate_hz, *band_hz)
        return found

    def eyes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Time [instant], and traces [instant, symbol] at unit gain, without and with noise."""
        user, pulse = self.user, self.pulse
        assert pulse
        receiver, doppler = self.frame.receiver, self.frame.doppler_cycles_per_symbol[user]
        tuned = [
            receiver.align(receiver.tune(samples.copy()))
            for samples in (self.probe.noiseless_samples, self.probe.user_samples)
        ]
        (time, clean), (_, noisy) = (
            eye_traces(samples[user], pulse, self.clock.snapshots, doppler) for samples in tuned
        )
        expected = self.frame.transmitter.reference(self.probe.data, self.frame.pilots)
        gain = measure(clean[None, len(time) // 2], expected[None, user]).gain[0]
        return time, clean / (gain or 1), noisy / (gain or 1)

    def constellations(self) -> tuple[np.ndarray, np.ndarray]:
        """The user's data [data symbol] out of the link's receiver, without and with noise."""
        frame, arrived, noise = self.frame, self.probe.noiseless_samples, self.frame.noise()

        def branches(samples: np.ndarray) -> np.ndarray:
            return self.waveform.demodulate(frame.receiver.tune(samples))

        genie = path.genie(frame, branches(arrived.copy()))
        clean, noisy = (
            frame.receiver.recover(branches(add_noise(arrived, added, frame.noise_variance)), genie)
            for added in (np.zeros_like(noise), noise)
        )
        return clean.symbols[0, self.user], noisy.symbols[0, self.user]

    @property
    def has_directions(self) -> bool:
        """A user's own channel has none, and so no beam pattern and no map of the ground."""
        return isinstance(self.link.cells[0], GeometricModel)

    def pattern_cut(self) -> PatternCut:
        """From the weights and the elements' errors; amplifiers and squint are not in it."""
        array, group, user = self.probe.true.array, self.frame.group, self.user
        weights = self.probe.precoder[:, :, user]
        if self.link.hardware and (calibration := self.link.hardware.calibration):
            weights = weights * calibration.gains(group.channel.rng)
        direction, doppler = group.channel.true.spatial_frequency, group.channel.true.doppler_cycles
        if (assigned := group.cells[0].design.turn_cycles) is not None:
            doppler = assigned
        sides, resolves = np.array(array.bins), np.array(array.layout.aperture_wavelengths) > 0
        offset = (direction - direction[user]) * sides * resolves
        distance = np.hypot(*offset.T)
        line = np.array([1.0, 0.0] if resolves[0] else [0.0, 1.0])
        if distance.any():
            nearest = np.where(distance > 0, distance, np.inf).argmin()
            line = offset[nearest] / distance[nearest]
        along = offset @ line
        position = np.linspace(min(along.min() - 0.5, -2), max(along.max() + 0.5, 2), 301)
        cycles = np.linspace(-0.5, 0.5, 201)
        steering = array.steering(direction[user] + np.outer(position, line / sides))
        at_users = beam_pattern(weights, group.channel.steering, doppler).diagonal()
        gain_db, user_gain_db = (
            10 * np.log10(np.maximum(gain / max(at_users[user], 1e-300), 1e-30))
            for gain in (beam_pattern(weights, steering, cycles), at_users)
        )
        across, wrapped = abs(offset @ [-line[1], line[0]]), (doppler + 0.5) % 1 - 0.5
        return PatternCut(position, cycles, gain_db, along, across, wrapped, user_gain_db)
