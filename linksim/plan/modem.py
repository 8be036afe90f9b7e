"""From the modulation and coding keys to a constellation and a code, or to a refusal."""

import warnings

from channels.errors import InputError, InputWarning
from linksim.modem.coding import FEWEST_INFO_BITS, MOST_INFO_BITS, Code, coded_bits_range
from linksim.modem.modulation import Modulation
from linksim.scenario import Scenario
from linksim.scenario.coding import CodingKeys, Format, refuse_contradictions


def build_modem(point: Scenario) -> tuple[Modulation, Code | None]:
    """Under link adaptation, those of the lowest MCS, whose codewords take the longest."""
    coding, formats = point.coding, point.formats
    refuse_contradictions(coding, point.waveform)
    name, info_bits, coded_bits = formats[0]
    if not coding.is_on:
        return Modulation(name), None
    for one in formats:
        _require_lengths(coding, one)
    if formats[-1].info_bits < 45 and formats[-1].info_bits > 0.9 * formats[-1].coded_bits:
        warnings.warn(
            f"coding.coded_bits = {coding.coded_bits}: so short a code at a rate over 0.9 can fail "
            "without any noise, since it has too few checks for its punctured bits. Raise it.",
            InputWarning,
            stacklevel=2,
        )
    return Modulation(name), Code(info_bits, coded_bits, coding.iterations, coding.decoder)


def _require_lengths(coding: CodingKeys, one: Format) -> None:
    direct = coding.mcs is None and coding.rate is None
    key = "coding.rate" if coding.mcs is None else "coding.mcs"
    if not FEWEST_INFO_BITS <= one.info_bits <= MOST_INFO_BITS:
        limits = f"from {FEWEST_INFO_BITS} to {MOST_INFO_BITS}"
        if direct:
            raise InputError(f"coding.info_bits = {one.info_bits}: it must be {limits}.")
        raise InputError(
            f"coding.coded_bits = {coding.coded_bits} and {key} give {one.info_bits} information "
            f"bits, which must be {limits}. Change coding.coded_bits."
        )
    if coding.mcs is not None:  # table 3 goes under a tenth, by repetition
        return
    fewest, most = coded_bits_range(one.info_bits)
    if not fewest <= one.coded_bits <= most:
        if direct:
            raise InputError(
                f"coding.coded_bits = {one.coded_bits}: for {one.info_bits} information bits "
                f"it must be from {fewest} to {most}."
            )
        raise InputError(
            f"{key} gives {one.info_bits} / {one.coded_bits}, and the code's rates are from 0.1 "
            "to 948 / 1024. Change it."
        )
