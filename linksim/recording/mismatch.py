"""Tell a poor signal, which is measured, from the wrong or a broken one, which is refused."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import fft

from channels.errors import InputError, InputWarning
from linksim.recording.fields import META, UserFields
from linksim.recording.search import Lock, Search, extract

_PARTS = 32, 8, 4
_SYMBOLS_PER_PART = 16
_NEAR_FRAMES = 3
_RIVALS_REFINED = 3
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Comparison:
    """A capture beside the waveforms that were written."""

    source: str
    capture: np.ndarray
    """[sample]"""
    originals: np.ndarray
    """[channel, sample]"""
    fields: UserFields
    search: Search

    @property
    def original(self) -> np.ndarray:
        return self.originals[self.fields.originals_channel]

    @property
    def chance_match(self) -> float:
        # Snapshots repeat their symbols, so only one snapshot's worth counts as independent.
        sizes = len(self.capture), len(self.original), self.fields.symbols
        return self.search.chance_match(*sizes)

    def require_length(self) -> None:
        if len(self.capture) < len(self.original) - 2 * _spare_samples(self.fields):
            raise InputError(
                f"{self.source} is truncated: it has {len(self.capture)} samples, and the frame "
                f"has {len(self.original)}. Capture all of it, or check its datatype."
            )

    def no_signal(self, lock: Lock) -> InputError:
        """The likeliest reason why nothing was found."""
        if self.search.find(self.capture.conj(), self.original).match > self.chance_match:
            return InputError(f"{self.source} has a mirrored spectrum. Swap I and Q, or conjugate.")
        chance, rate_hz = self.chance_match, self.fields.clock.sample_rate_hz
        return self._other_user(lock, chance) or InputError(
            f"No signal of user {self.fields.user} was found in {self.source}. It holds noise, "
            f"another frame, or a SINR under {10 * np.log10(chance / (1 - chance)):.0f} dB. "
            f"If not, check its datatype, that its sample rate is {rate_hz / 1e6:.9g} MHz, and "
            f"that its carrier is within {self.search.max_offset_cycles * rate_hz:.0f} Hz "
            "(--max-offset-hz)."
        )

    def require_own_user(self, lock: Lock) -> None:
        """A carrier offset turns one user's signature into another's, so a match proves little.

        The noise in each original is its own, and tells the users apart.
        """
        if lock.match > 1 - _ROUNDING or len(self.originals) == 1:
            return
        length = len(self.original)
        frame = self.search.in_band(extract(self.capture, lock, length))
        size, starts = fft.next_fast_len(8 * length), []
        for channel, original in enumerate(self.originals):
            if channel != self.fields.originals_channel:
                rival = self.search.in_band(original)
                score = np.abs(fft.fft(frame * rival.conj(), size)) / np.linalg.norm(rival)
                offset = lock.offset_cycles + (score.argmax() / size + 0.5) % 1 - 0.5
                starts.append((score.max(), channel, Lock(lock.delay_samples, offset, 0)))
        match, channel = max(
            (self.search.refine(self.capture, self.originals[channel], start).match, channel)
            for _, channel, start in sorted(starts, reverse=True)[:_RIVALS_REFINED]
        )
        if 1 - match < (1 - lock.match) / 2 or match > max(2 * lock.match, self.chance_match):
            raise self._belongs_to(channel)
        if match > lock.match + self.chance_match * (1 - lock.match) / self.fields.snapshots:
            message = (
                f"{self.source} resembles the waveform of user {self._user(channel)} more than "
                f"that of user {self.fields.user}. Check that it is the right file."
            )
            warnings.warn(message, InputWarning, stacklevel=2)

    def require_whole(self, lock: Lock) -> None:
        length, reason = len(self.original), ""
        early, late = -lock.delay_samples, lock.delay_samples + length - len(self.capture)
        missing, side = max((early, "first"), (late, "last"))
        if missing >= _spare_samples(self.fields) + 1:
            reason = f"is truncated: it lacks the {side} {missing:.0f} samples of the frame"
        elif (gap := self._gap(lock)) is not None:
            reason = (
                f"loses the frame near sample {gap}: it was truncated and padded, dropped samples, "
                "or has another sample rate"
            )
        if reason:
            raise self._other_user(lock, max(lock.match, self.chance_match)) or InputError(
                f"{self.source} {reason}. Capture all {length} samples, with some to spare."
            )
        if missing >= 1:
            message = (
                f"{self.source} lacks the {side} {missing:.0f} samples of the frame. They hold "
                "only pulse tails, so it was measured with zeros there."
            )
            warnings.warn(message, InputWarning, stacklevel=2)

    def _gap(self, lock: Lock) -> int | None:
        """A sample in a part of the frame that shows no signal where the rest shows plenty."""
        clock = self.fields.clock
        frames = self.search.in_band(
            np.stack([extract(self.capture, lock, clock.samples), self.original])
        )
        inside = np.arange(-clock.first_sample, clock.samples + clock.first_sample)
        for count in _PARTS:
            if clock.snapshots * clock.symbols < count * _SYMBOLS_PER_PART:
                continue
            parts = inside[: len(inside) // count * count].reshape(count, -1)
            found, wanted = frames[:, parts]
            energy = np.sum(np.abs(wanted) ** 2, axis=1) + 1e-30
            gain = np.sum(found * wanted.conj(), axis=1) / energy
            noise = np.mean(np.abs(found - gain[:, None] * wanted) ** 2, axis=1)
            gain, doubt = np.abs(gain), 2 * np.sqrt(noise * clock.oversampling / energy)
            if (lost := (gain <= doubt) & (gain + doubt < np.max(gain - doubt) / 2)).any():
                return round(lock.delay_samples + parts[lost.argmax(), 0])
        return None

    def _other_user(self, lock: Lock, to_beat: float) -> InputError | None:
        # Near the best fit only: searching a long capture for every user would take minutes.
        start, reach = round(lock.delay_samples), _NEAR_FRAMES * len(self.original)
        near = self.capture[max(start - reach, 0) : start + reach]
        match, channel = max(
            (self.search.find(near, original).match, channel)
            for channel, original in enumerate(self.originals)
        )
        other = channel != self.fields.originals_channel
        return self._belongs_to(channel) if other and match > to_beat + self.chance_match else None

    def _user(self, channel: int) -> int:
        return self.fields.user - self.fields.originals_channel + channel

    def _belongs_to(self, channel: int) -> InputError:
        user = self._user(channel)
        return InputError(
            f"{self.source} holds the waveform of user {user}, but the symbols are those of user "
            f"{self.fields.user}. Measure it with --reference DIR/user-{user:02}{META}"
        )


def _spare_samples(fields: UserFields) -> int:
    """The outer half of a pulse's tail, which holds next to none of any symbol's energy."""
    return fields.clock.tail_symbols * fields.clock.samples_per_symbol // 2
