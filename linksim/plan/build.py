"""Unpack a sweep point into a link and an SNR point, refusing settings that do not combine."""

import math
import warnings
from dataclasses import replace

from channels.errors import InputError, InputWarning
from linksim.extensions import Extensions
from linksim.hardware import build_hardware
from linksim.link.model import Link, SnrPoint
from linksim.modem.adaptation import Adaptation
from linksim.plan.channel_source import ChannelSource
from linksim.plan.cost import require_within_memory
from linksim.plan.geometric_source import GeometricSource
from linksim.plan.modem import build_modem
from linksim.plan.neighbours import warn_if_unprotected
from linksim.plan.own_source import build_own_source
from linksim.plan.satellites import further_sites, refuse_with_satellites
from linksim.plan.site import build_site
from linksim.plan.timing import frames_and_intervals
from linksim.plan.waveform import build_waveform, data_share
from linksim.receiver.combiners import equal_weights
from linksim.receiver.settings import OwnReceiverSettings, ReceiverSettings
from linksim.scenario import Scenario
from linksim.scenario.files import CANDIDATE_KEYS
from linksim.schemes.schedulers.request import Request
from linksim.schemes.scheme import Scheme

MAX_AUTO_REPETITIONS = 32
SNR_KEYS = tuple(
    f"link.{name}"
    for name in (
        *("tx_power_dbm", "eirp_dbw", "eirp_density_dbw_mhz"),
        *("rx_gain_dbi", "extra_loss_db", "esn0_db", "ebn0_db"),
        *("noise_density_dbm_hz", "g_over_t_db_k", "noise_figure_db", "antenna_temperature_k"),
        "ebn0_counts_overhead",
    )
)
"""Keys that reach the samples only through a SnrPoint."""


def build_source(point: Scenario, extensions: Extensions) -> ChannelSource:
    """The channel of a scenario without a sweep. It reads the scenario's files."""
    if point.channel.key:
        return build_own_source(point, extensions)
    site, fading = build_site(point), extensions.fading_model(point.fading.model)
    return GeometricSource(site, fading, further_sites(point, site))


def build_link(
    point: Scenario, source: ChannelSource, scheme_name: str, extensions: Extensions
) -> Link:
    """The link of a scenario without a sweep. A setting left at "auto" takes its least value."""
    scheme = extensions.scheme(scheme_name)
    repetitions = 1 if point.stab.repetitions == "auto" else point.stab.repetitions
    snapshots = repetitions if scheme.precoder.space_time else 1
    alpha = 1.0 if point.selection.alpha == "auto" else point.selection.alpha
    coding = point.coding
    waveform, layout = build_waveform(point, snapshots)
    (modulation, code), clock, adaptation = build_modem(point), waveform.clock(), None
    combiner = extensions.combiner(point.receiver.combiner)
    if snapshots == 1:  # nothing to weight
        combiner = equal_weights
    own = _own_receiver(point, scheme, extensions)
    receiver = ReceiverSettings(combiner, layout, point.receiver.equalizer_taps, bool(code), own)
    hardware = build_hardware(
        point, extensions.amplifier(point.hardware.amplifier), source.elements, source.array
    )
    _refuse_clashes(point, scheme, nonlinear=bool(hardware and hardware.drive))
    least_frames = 1
    if code:
        data_symbols = receiver.data_symbols(clock.symbols)
        least_frames = math.ceil(code.coded_bits / data_symbols / modulation.bits_per_symbol)
        if coding.mcs == "auto":
            settings = coding.coded_bits, coding.iterations, coding.decoder, coding.target_bler
            adaptation = Adaptation(*settings, data_symbols, coding.mcs_table)
    served = _served(point, source)
    frames, intervals = frames_and_intervals(point, source, scheme, clock, least_frames, served)
    refuse_with_satellites(point, scheme)
    cells = source.cells(point, clock)
    link = Link(
        scheme=scheme,
        request=Request(served, alpha, repetitions),
        cells=cells,
        hardware=hardware,
        waveform=waveform,
        receiver=receiver,
        modulation=modulation,
        code=code,
        adaptation=adaptation,
        mcs=coding.mcs if isinstance(coding.mcs, int) else -1,
        frames=frames,
        engine=point.run.engine,
        split_powers=point.run.split_powers,
        semi_analytic=point.run.semi_analytic,
        capacity=point.run.capacity,
        intervals=intervals,
        demapper=coding.demapper,
        satellites=source.satellites(point, cells),
    )
    if scheme.precoder.knows_element_limit and point.hardware.element_limit_db is None:
        warnings.warn(
            f"{scheme.name} designs for a limit on each element's power, but there is none. Set "
            "hardware.element_limit_db, for instance to 0.",
            InputWarning,
            stacklevel=2,
        )
    if link.neighbours:
        warn_if_unprotected(scheme)
    most = MAX_AUTO_REPETITIONS if point.stab.repetitions == "auto" else repetitions
    _require_dimensions(scheme, replace(link.request, slots=most), link.precoded_elements)
    require_within_memory(link, point.run.memory_limit_gb)
    return link


def build_snr(point: Scenario, source: ChannelSource, link: Link) -> SnrPoint:
    """The SNR point of a point whose link this is."""
    budget_db = source.snr_db(point)
    if point.link.esn0_db is not None:
        return SnrPoint(point.link.esn0_db, per_user=True)
    if point.link.ebn0_db is not None:
        if link.adaptation:
            raise InputError(
                'link.ebn0_db needs one rate, and coding.mcs = "auto" has many. Use link.esn0_db.'
            )
        bits = link.modulation.bits_per_symbol * (link.code.rate if link.code else 1)
        if not bits:
            raise InputError(
                "link.ebn0_db needs bits, and Gaussian symbols have none. Use esn0_db."
            )
        if point.link.ebn0_counts_overhead:
            bits *= data_share(link)
        return SnrPoint(point.link.ebn0_db + 10 * math.log10(bits), per_user=True)
    return SnrPoint(budget_db)


def _own_receiver(
    point: Scenario, scheme: Scheme, extensions: Extensions
) -> OwnReceiverSettings | None:
    if point.receiver.model is None:
        return None
    function = extensions.receiver(point.receiver.model)
    for key in ("split_powers", "semi_analytic"):
        if getattr(point.run, key):
            raise InputError(
                f"run.{key} needs the receiver's weights, which the function of receiver.model "
                "does not give. Turn it off."
            )
    # Only a call shows whether the function returns LLRs, so its contract refuses these.
    clash = ""
    if point.waveform.modulation == "gaussian":
        clash = 'waveform.modulation = "gaussian" carries no bits'
    elif point.coding.mcs == "auto":
        clash = 'coding.mcs = "auto" chooses by the SINR that is measured on symbols'
    elif scheme.precoder.modulo:
        clash = f"the THP modulo of {scheme.name} is taken of symbols"
    return OwnReceiverSettings(function, point.receiver.sync == "ideal", clash)


def _served(point: Scenario, source: ChannelSource) -> int:
    users = point.users
    if users.served == "auto":
        return 1
    listed = next((key for key in CANDIDATE_KEYS if point.get(key)), None)
    follows = listed == "users.file" and users.within_cell
    if follows or (listed and "served" not in users.model_fields_set):
        return min(users.served, source.candidates)
    if users.served > source.candidates:
        fix = f"add terminals to {point.get(listed)}" if listed else "raise users.candidates"
        raise InputError(
            f"users.served = {users.served} is more than the {source.candidates} candidates. "
            f"Lower it, or {fix}."
        )
    return users.served


def _require_dimensions(scheme: Scheme, request: Request, elements: int) -> None:
    most = elements * (request.slots if scheme.precoder.space_time else 1)
    if scheme.precoder.needs_a_dimension_each and (scheme.group_size(request) or 1) > most:
        raise InputError(
            f"users.served = {request.served} is more than {scheme.name} can separate: it has "
            f"{most} dimensions from {elements} elements. Lower it, enlarge the array, or use "
            f"{'stab-rzf' if scheme.precoder.space_time else 'rzf'}."
        )


def _refuse_clashes(point: Scenario, scheme: Scheme, nonlinear: bool) -> None:
    gaussian, coded = point.waveform.modulation == "gaussian", point.coding.is_on
    if coded and gaussian:
        raise InputError(
            'coding.code = "ldpc" needs bits. Set waveform.modulation to a constellation.'
        )
    if point.run.semi_analytic and (gaussian or coded or point.receiver.sync == "pilots"):
        raise InputError(
            'run.semi_analytic needs a constellation, coding.code = "none" and receiver.sync = '
            '"ideal", since only then can the noise be integrated exactly. Turn it off.'
        )
    if point.run.split_powers and nonlinear:
        raise InputError(
            "run.split_powers sends each user's signal alone, which would drive "
            "hardware.amplifier and hardware.converter_bits differently. Turn it off."
        )
    if point.run.split_powers and scheme.precoder.modulo:
        raise InputError(
            f"run.split_powers sends each user's signal alone, but under {scheme.name} the others' "
            "interference is part of it. Turn it off, or take that scheme out."
        )
    if point.run.capacity and point.link.is_per_user:
        raise InputError(
            "run.capacity needs one transmit power, and with link.esn0_db or link.ebn0_db each "
            "scheme has its own. Use link.tx_power_dbm, or turn it off."
        )
