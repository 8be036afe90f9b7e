"""Put a capture through the frame search, the link's own receiver and the measurement."""

from dataclasses import dataclass

import numpy as np

from channels.errors import InputError
from linksim.extensions import Extensions
from linksim.measurement import measure
from linksim.modem.modulation import Modulation, Modulations
from linksim.modem.modulo import wrap
from linksim.receiver.base import Genie, Receiver
from linksim.receiver.combiners import Combiner, equal_weights
from linksim.receiver.registry import receiver_class
from linksim.receiver.settings import ReceiverSettings
from linksim.recording.fields import CarrierFields, OfdmFields, UserFields
from linksim.recording.finding import Found
from linksim.recording.search import Search, extract
from linksim.recording.subcarriers import DataAidedReceiver
from linksim.recording.terminal import matched
from linksim.waveform.base import Waveform
from linksim.waveform.single_carrier.waveform import SingleCarrier

# With no signal, symbols × SINR + 1 is exponential, and passes this once in 1000 times.
_FLOOR = np.log(1000)
# The 95 % point of one rail of unit-variance complex noise.
_NOISE_AMPLITUDE_95 = 1.645 / np.sqrt(2)


@dataclass(frozen=True)
class Reading:
    """What `measure_recording` measured in one recording. None means "not measured".

    >>> import linksim
    >>> from linksim.recording import measure_recording, record
    >>> scenario = linksim.Scenario(array={"nx": 4, "ny": 4}, users={"served": 2})
    >>> (reading,) = measure_recording(record(scenario, "frame")[0])
    >>> print(f"{reading.sinr_db:.0f} dB, {reading.bit_errors} errors in {reading.bits} bits")
    19 dB, 0 errors in 624 bits
    """

    recording: str
    """The recording that was measured."""
    user: int
    """The place along a run's `user` axis."""
    candidate: int
    """The user's index among the drop's candidates."""
    sinr: float
    """Linear and unbiased, like a run's `user_sinr`, so it can be slightly negative."""
    sinr_db: float | None
    """The same in dB. It is None if noise alone could give as much."""
    sinr_bound_db: float | None
    """The 95 % upper bound of the SINR, when `sinr_db` is None."""
    evm: float | None
    """The RMS error vector magnitude, as a fraction of the symbols' amplitude."""
    bits: int
    """The number of bits in the frame's data symbols."""
    bit_errors: int | None
    """The number of wrong bits, from hard decisions before any decoding."""
    delay_samples: float
    """Where the frame starts, among the samples that the file holds."""
    offset_hz: float
    """The carrier offset that was found, against the waveform as written."""
    match: float
    """The share of the power in the signal's band that the waveform as written explains."""
    dc_offset_db: float | None = None
    """The power of the DC offset that was removed, over the frame's. None if there was none."""
    dropped_samples: int = 0
    """How many of the frame's samples are missing, by `core:global_index`. They count as zeros."""


def frame_search(fields: UserFields, max_offset_hz: float | None) -> Search:
    clock, taps = fields.clock, _band_filter(fields.build_waveform())
    if max_offset_hz is None:
        max_offset_hz = min(0.02 * clock.symbol_rate_hz, 16 / (clock.snapshots * clock.snapshot_s))
    centre = (fields.ephemeris_doppler_hz + fields.residual_doppler_hz) / clock.sample_rate_hz
    phasor = np.exp(2j * np.pi * centre * (np.arange(len(taps)) - len(taps) // 2))
    return Search(taps * phasor / taps.sum(), min(max_offset_hz / clock.sample_rate_hz, 0.5))


def read_capture(found: Found, extensions: Extensions) -> Reading:
    comparison, lock, sent = found.comparison, found.acquired.lock, found.sent.symbols
    capture, fields = comparison.capture, comparison.fields
    if not lock.match:
        raise comparison.no_signal(lock)
    try:
        combiner = extensions.combiner(fields.combiner) if fields.snapshots > 1 else equal_weights
    except InputError as error:
        raise InputError(f"{comparison.source}: {error}") from None
    frame = extract(capture, lock, fields.clock.samples)
    received, reference = _receive(frame, sent, fields, combiner)
    data = _modulo(reference, fields)
    # As in a run, the error is measured whole, before a modulo cuts it short.
    measured = measure(received - (reference - data), data)
    sinr, symbols = float(measured.sinr[0]), measured.symbols
    # The best of many trials always shows some signal. Believe only what chance cannot give.
    if max(lock.match, sinr / (1 + abs(sinr))) < comparison.chance_match:
        raise comparison.no_signal(lock)
    found.require_steady()
    comparison.require_own_user(lock)
    comparison.require_whole(lock)

    modulation = Modulation(fields.modulation)
    sinr_db = bound_db = evm = errors = None
    if (strength := max(symbols * sinr + 1, 0)) > _FLOOR:
        sinr_db, evm = float(10 * np.log10(sinr)), float(np.sqrt(measured.error_power[0]))
        if modulation.bits_per_symbol:
            decided = modulation.detect(_modulo(received, fields))
            errors = int(np.count_nonzero(decided != modulation.detect(data)))
    else:
        bound_db = float(10 * np.log10((np.sqrt(strength) + _NOISE_AMPLITUDE_95) ** 2 / symbols))
    return Reading(
        recording=comparison.source,
        user=fields.user,
        candidate=fields.candidate,
        sinr=sinr,
        sinr_db=sinr_db,
        sinr_bound_db=bound_db,
        evm=evm,
        bits=symbols * modulation.bits_per_symbol,
        bit_errors=errors,
        delay_samples=found.delay_samples,
        offset_hz=lock.offset_cycles * fields.clock.sample_rate_hz,
        match=lock.match,
        dc_offset_db=found.acquired.dc_offset_db,
        dropped_samples=found.dropped_samples,
    )


def _modulo(symbols: np.ndarray, fields: UserFields) -> np.ndarray:
    return wrap(symbols, fields.modulo_period) if fields.modulo_period else symbols


def _receive(
    frame: np.ndarray, sent: np.ndarray, fields: UserFields, combiner: Combiner
) -> tuple[np.ndarray, ...]:
    """From [sample] and [symbol] to the data, received at unit gain and as sent: [1, symbol].

    Under THP, both are in the extended constellation.
    """
    sent, receiver = sent[None], _receiver(fields, sent[None], combiner)
    rms = np.sqrt(np.mean(np.abs(frame).astype(float) ** 2)) or 1
    samples = receiver.tune((frame / rms).astype(np.complex64)[None])
    branches = receiver.waveform.demodulate(samples)
    layout = receiver.settings.layout
    data = receiver.waveform.despread(sent[:, layout.data_positions] if layout else sent)
    # A capture has no noiseless twin, so the ideal receiver takes its gain from the capture itself.
    genie = Genie(data, np.array([1e-12]), noiseless=branches / fields.fitted_gain)
    return receiver.recover(branches[None], genie).measurable[0], data


def _receiver(fields: UserFields, sent: np.ndarray, combiner: Combiner) -> Receiver:
    layout, waveform = fields.build_layout(), fields.build_waveform()
    taps = fields.equalizer_taps if isinstance(fields, CarrierFields) else 1
    settings = ReceiverSettings(combiner, layout, taps)
    kind = receiver_class(settings, waveform)
    if not layout and isinstance(fields, OfdmFields) and fields.echoes:
        kind = DataAidedReceiver
    doppler = np.array(
        [fields.residual_doppler_hz / fields.symbol_rate_hz * settings.knows_doppler]
    )
    pilots = sent[:, layout.pilot_positions if layout else slice(0)]
    modulations: Modulations = {Modulation(fields.modulation): slice(None)}
    inner = kind(settings, waveform, fields.clock, fields.ephemeris, doppler, pilots, modulations)
    return matched(inner, fields)


def _band_filter(waveform: Waveform) -> np.ndarray:
    """[tap]: a filter of odd length that passes the band, at any gain."""
    if isinstance(waveform, SingleCarrier):
        return waveform.pulse.taps
    from scipy import signal

    # The cut-off is a tenth beyond the band, so that the outer subcarriers pass whole.
    oversampling = waveform.clock().oversampling
    return signal.firwin(2 * round(16 * oversampling) + 1, 1.1 / oversampling)
