"""The scenario as a whole: its sections, its sweep and the points that the sweep makes."""

import itertools
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Annotated, Any

from pydantic import Field, ValidationError

from channels.clock import FrameClock
from channels.errors import InputError
from linksim.scenario.base import AnyCase, Int, Section
from linksim.scenario.channel import ChannelKeys
from linksim.scenario.coding import CodingKeys, Format, formats
from linksim.scenario.display import as_html
from linksim.scenario.fading import FadingKeys
from linksim.scenario.hardware import HardwareKeys
from linksim.scenario.keys import flatten, nest, plain
from linksim.scenario.messages import explain, require_known
from linksim.scenario.place import CsiKeys, GeometryKeys, LinkKeys, NeighboursKeys, UsersKeys
from linksim.scenario.rounding import as_typed
from linksim.scenario.running import RunKeys, TuningKeys
from linksim.scenario.satellites import SatellitesKeys
from linksim.scenario.signal import (
    ArrayKeys,
    OfdmKeys,
    ReceiverKeys,
    SelectionKeys,
    StabKeys,
    WaveformKeys,
)
from linksim.scenario.sweeps import MAX_POINTS, PASS_KEY, distinct, grid_size
from linksim.scenario.tables import separate
from linksim.scenario.timing import carrier_clock, ofdm_clock

CASE_AXIS = "case"


class Scenario(Section):
    """Every setting of a study. The defaults are the paper's Ka-band scenario.

    Give each section of keys as a dict. A scenario is checked when it is made, and bad input raises
    `InputError`. It cannot be changed, but `replace` gives a changed copy.

    >>> import linksim
    >>> scenario = linksim.Scenario(schemes=["zf+sus"], link={"tx_power_dbm": 30})
    >>> scenario.replace({"users.served": 8}).get("users.served")
    8
    >>> scenario.get("users.served")  # the default
    32
    """

    seed: Int = Field(0, ge=0, lt=2**63)
    """The seed of every random number: the same seed gives the same results."""
    schemes: list[Annotated[str, AnyCase]] = Field(["stab+sds"], min_length=1)
    """The schemes to compare. Each is a precoder, or precoder+scheduler, such as "zf+sus"."""
    array: ArrayKeys = ArrayKeys()
    geometry: GeometryKeys = GeometryKeys()
    link: LinkKeys = LinkKeys()
    users: UsersKeys = UsersKeys()
    neighbours: NeighboursKeys = NeighboursKeys()
    satellites: SatellitesKeys = SatellitesKeys()
    stab: StabKeys = StabKeys()
    selection: SelectionKeys = SelectionKeys()
    fading: FadingKeys = FadingKeys()
    channel: ChannelKeys = ChannelKeys()
    csi: CsiKeys = CsiKeys()
    waveform: WaveformKeys = WaveformKeys()
    ofdm: OfdmKeys = OfdmKeys()
    coding: CodingKeys = CodingKeys()
    receiver: ReceiverKeys = ReceiverKeys()
    hardware: HardwareKeys = HardwareKeys()
    run: RunKeys = RunKeys()
    tuning: TuningKeys = TuningKeys()
    sweep: dict[str, Any] = {}  # noqa: RUF012 (pydantic copies defaults)
    """Dotted keys with a list of values each, or `{"pass": count}`; several make a grid."""
    cases: dict[str, dict[str, Any]] = {}  # noqa: RUF012
    """Named sets of dotted keys that change together: one more axis of the grid."""

    def __init__(self, /, **tables: Any) -> None:
        settings, sweep, cases = separate(plain(tables), setting_keys())
        if isinstance(settings.get("schemes"), str):
            settings["schemes"] = [name.strip() for name in settings["schemes"].split(",")]
        try:
            super().__init__(**nest(settings) | {"sweep": sweep, "cases": cases})
        except ValidationError as error:
            raise InputError(explain(error, setting_keys())) from None
        for key, values in sweep.items():
            if isinstance(values, dict):
                continue
            # Store values as their key reads them, so that "QPSK" and "qpsk" are one point.
            probe = {name: value for name, value in settings.items() if name != key}
            read = [Scenario(**probe, **{key: value}).get(key) for value in as_typed(values)]
            self.sweep[key] = distinct(key, values, read)
        for name, changes in cases.items():
            try:
                Scenario(**(settings | changes))
            except InputError as error:
                raise InputError(f'Case "{name}": {error}') from None
        if (count := grid_size(sweep, cases)) > MAX_POINTS:
            raise InputError(f"The sweep has {count} points; the limit is {MAX_POINTS}. Split it.")

    def get(self, key: str) -> Any:
        """The value of a dotted key."""
        require_known(key, setting_keys())
        section, _, name = key.rpartition(".")
        return getattr(getattr(self, section) if section else self, name)

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with dotted keys changed. Setting a key takes it out of the sweep and the cases.

        `{"sweep.link.tx_power_dbm": [30, 40]}` sweeps a key; `{"sweep": {}}` replaces the sweep.
        """
        tables = plain(changes)
        settings, sweep, cases = separate(tables, setting_keys())
        old_sweep = {} if "sweep" in tables else _without(self.sweep, settings)
        old_cases = {} if "cases" in tables else self.cases
        kept_cases = {name: _without(case, settings | sweep) for name, case in old_cases.items()}
        for name, case in cases.items():
            kept_cases[name] = kept_cases.get(name, {}) | case
        return Scenario(**(self.given() | settings), sweep=old_sweep | sweep, cases=kept_cases)

    def given(self) -> dict[str, Any]:
        """The dotted keys that were set rather than left at their defaults, sweep apart."""
        return flatten(self.model_dump(exclude_unset=True, exclude={"sweep", "cases"}))

    @property
    def axes(self) -> dict[str, list[Any]]:
        """The axes of the grid: the case names, if any, then each swept key's values."""
        return ({CASE_AXIS: list(self.cases)} if self.cases else {}) | self.with_pass_times().sweep

    def with_pass_times(self) -> "Scenario":
        """A copy in which a sweep over a pass is a list of times. This may read the orbit's file.

        The times are not fixed earlier, so that the pass follows any change of the geometry.
        """
        if not isinstance(self.sweep.get(PASS_KEY), dict):
            return self
        from linksim.scenario.pass_times import pass_times

        elsewhere = {k: v for k, v in self.sweep.items() if k.startswith("geometry.")}
        grid = Scenario(**self.given(), sweep=elsewhere | {PASS_KEY: [0]}, cases=self.cases)
        places = dict.fromkeys(point.geometry for _, point in grid.points())
        times = pass_times(tuple(places), self.sweep[PASS_KEY]["pass"])
        return self.model_copy(update={"sweep": self.sweep | {PASS_KEY: times}})

    def points(self) -> Iterator[tuple[tuple[int, ...], "Scenario"]]:
        """Each grid point, as its index along `axes` and a scenario without a sweep."""
        axes, given = self.axes, self.given()
        for index in itertools.product(*(range(len(values)) for values in axes.values())):
            values = {key: axes[key][i] for key, i in zip(axes, index, strict=True)}
            case = self.cases[values.pop(CASE_AXIS)] if self.cases else {}
            yield index, Scenario(**(given | case | values))

    @property
    def formats(self) -> list[Format]:
        """How bits are sent: one way or, under `coding.mcs = "auto"`, one for each MCS."""
        return formats(self.coding, self.waveform)

    @property
    def cells(self) -> int:
        """The number of cells that the array serves: the measured one and its neighbours."""
        rings = self.neighbours.rings
        return 1 + (3 if self.geometry.cell_shape == "hexagon" else 4) * rings * (rings + 1)

    @property
    def is_ofdm(self) -> bool:
        return self.waveform.type != "single-carrier"

    def clock(self, snapshots: int = 1) -> FrameClock:
        """The timing of a drop's first frame. Keys that give none raise `InputError`."""
        keys = self.waveform, self.link.symbol_rate_mhz, self.stab.snapshot_us, snapshots
        if not self.is_ofdm:
            return carrier_clock(*keys)
        distorts = self.hardware.amplifier != "none" or self.hardware.converter_bits is not None
        return ofdm_clock(*keys, self.ofdm, distorts)

    @property
    def symbols_per_snapshot(self) -> int:
        """A snapshot is a whole number of symbols, so precoder and channel agree on its length."""
        return self.clock().symbols

    @property
    def snapshot_s(self) -> float:
        """The snapshot length after that rounding."""
        return self.clock().snapshot_s

    def __repr_args__(self) -> list[tuple[str, Any]]:
        """Only what was set, so that the text is short and makes this scenario again."""
        tables = nest(self.given()) | {"sweep": self.sweep, "cases": self.cases}
        return [(name, value) for name, value in tables.items() if value != {}]

    def _repr_html_(self) -> str:
        given = {"schemes": self.schemes} | self.given()
        rows = [
            (key, value, describe(key)) for key, value in given.items() if key not in self.sweep
        ]
        rows += [(f"sweep.{key}", values, describe(key)) for key, values in self.sweep.items()]
        rows += [(f'case "{name}"', changes, "") for name, changes in self.cases.items()]
        others = [key for key in setting_keys() if key not in given | self.sweep]
        count = grid_size(self.sweep, self.cases)
        heading = f"Scenario with {count} point{'s' * (count > 1)} for each scheme"
        return as_html(heading, rows, [(key, self.get(key), describe(key)) for key in others])


@cache
def setting_keys() -> tuple[str, ...]:
    """Every dotted key, in the order of the sections."""
    keys = ["seed", "schemes"]
    for section, field in Scenario.model_fields.items():
        if isinstance(field.default, Section):
            keys += [f"{section}.{name}" for name in type(field.default).model_fields]
    return tuple(keys)


def describe(key: str) -> str:
    """What a dotted key means, in one line."""
    section, _, name = key.rpartition(".")
    model = type(Scenario.model_fields[section].default) if section else Scenario
    return " ".join(str(model.model_fields[name].description).split())


def _without(table: Mapping[str, Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key not in keys}
