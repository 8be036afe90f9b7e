"""The fields of CCSDS OMM messages, from JSON, KVN or XML. A unit follows its value."""

import json
import re
import warnings
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from channels.errors import InputError, InputWarning
from channels.files.units import plain

Record = list[tuple[str, str]]
_OTHER_MESSAGES = {"opm", "oem", "ocm", "aem", "apm", "acm", "cdm", "tdm", "rdm"}


def json_records(text: str, source: str) -> list[Record]:
    """From a list of objects, one object, or several of either in a row."""
    # Objects become tuples of pairs, so that a key that is given twice is not lost.
    decoder = json.JSONDecoder(object_pairs_hook=tuple, parse_int=str, parse_float=str)
    gap, position, found = re.compile(r"(?:\s+|(?:#|//).*)*+"), 0, []
    try:
        while (skip := gap.match(text, position)) and skip.end() < len(text):
            value, position = decoder.raw_decode(text, skip.end())
            found += value if isinstance(value, list) else [value]
        records = [list(_json_fields(one)) if isinstance(one, tuple) else [] for one in found]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}. Download it again.") from None
    if not all(any(plain(key) == "epoch" for key, _ in record) for record in records):
        raise InputError(f"{source} must be a list of OMM records, each with its EPOCH.")
    return records


def _json_fields(pairs: tuple[tuple[str, object], ...]) -> Iterator[tuple[str, str]]:
    for key, value in pairs:
        if not isinstance(value, tuple):
            yield key, "" if value is None else str(value).strip()
        elif "value" in (parts := {plain(name): part for name, part in value}):
            yield key, _with_unit(str(parts["value"]), parts.get("units") or parts.get("unit"))
        else:  # a block, such as the metadata
            yield from _json_fields(value)


def kvn_records(text: str, source: str) -> list[Record]:
    """From lines of KEY = value. A message ends where the first key of the file comes again."""
    records: list[Record] = []
    for count, line in enumerate(map(str.strip, text.split("\n")), 1):
        if re.match(r"(?i)$|#|//|COMMENT\b|\w+_(START|STOP)$", line):
            continue
        key, equals, value = map(str.strip, line.partition("="))
        if not equals:
            if records:
                raise InputError(
                    f"{source}, line {count} is not KEY = value. Start a remark with COMMENT."
                )
            continue  # a title
        if (kind := re.fullmatch(r"ccsds(\w+)vers", plain(key))) and kind[1] != "omm":
            raise InputError(
                f"{source}, line {count} starts an {kind[1].upper()} message, which has no SGP4 "
                "elements. Give an OMM or a TLE."
            )
        if not records or kind or plain(key) == plain(records[0][0][0]):
            records.append([])
        records[-1].append((key, value))
    return records


def xml_records(text: str, source: str) -> list[Record]:
    """From one message or many, in any namespace. No entity is expanded, and nothing fetched."""
    try:
        root = ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError(
            f"{source} declares XML entities, which are not expanded. Delete its DOCTYPE, and "
            "write their values in place."
        ) from None
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"{source} is not valid XML: {error}. Download it again.") from None
    others = [node for node in root.iter() if _tag(node).lower() in _OTHER_MESSAGES]
    kinds = ", ".join(sorted({_tag(node).upper() for node in others}))
    messages = _named(root, "omm")
    if others and not messages:
        raise InputError(f"{source} holds {kinds}, with no SGP4 elements. Give an OMM or a TLE.")
    if others:
        message = f"{source} also holds {kinds} messages, which are not used."
        warnings.warn(message, InputWarning, stacklevel=2)
    segments = [part for one in messages or [root] for part in _named(one, "segment") or [one]]
    return [[_xml_field(node) for node in one.iter() if not len(node)] for one in segments]


def _xml_field(node: Element) -> tuple[str, str]:
    attributes = {name.rpartition("}")[2].lower(): value for name, value in node.attrib.items()}
    key = "_".join(filter(None, (_tag(node), attributes.get("parameter"))))
    return key, _with_unit((node.text or "").strip(), attributes.get("units"))


def _named(root: Element, tag: str) -> list[Element]:
    return [node for node in root.iter() if _tag(node).lower() == tag]


def _tag(node: Element) -> str:
    return node.tag.rpartition("}")[2]


def _with_unit(value: str, unit: object) -> str:
    return f"{value} [{unit}]" if value and unit else value
