"""`linksim record`"""

from pathlib import Path
from typing import Annotated

import typer

from linksim.cli.options import OverwriteOption, PluginOption, ScenarioArgument, SetOption


def record(
    scenario: ScenarioArgument,
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder to write.")],
    overrides: SetOption = None,
    plugins: PluginOption = None,
    scheme: Annotated[
        str | None, typer.Option("--scheme", metavar="NAME", help="Scheme (the scenario's first).")
    ] = None,
    drop: Annotated[int, typer.Option("--drop", metavar="N", help="Drop, from 0.")] = 0,
    group: Annotated[
        int, typer.Option("--group", metavar="N", help="Which time slot's group of users.")
    ] = 0,
    overwrite: OverwriteOption = False,
) -> None:
    """Write one frame's antenna and user waveforms, and its symbols, as SigMF."""
    import json

    from linksim import recording
    from linksim.extensions.plugins import load_plugins
    from linksim.scenario import load_scenario

    loaded = load_scenario(scenario, overrides or ())
    own = load_plugins(plugins, [loaded.replace({"schemes": [scheme or loaded.schemes[0]]})])
    users = recording.record(
        loaded, out, scheme=scheme, drop=drop, group=group, overwrite=overwrite, **own
    )
    header = json.loads(users[0].read_bytes())["global"]
    names = users[0].stem + (f" to {users[-1].stem}" if users[1:] else "")
    print(
        f"Wrote {header['linksim:scheme']}, drop {drop}, to {out}: the antennas and {names}, "
        f"cf32_le at {header['core:sample_rate'] / 1e6:g} MHz."
    )
    if (groups := header["linksim:groups"]) > 1:
        print(f"This is group {group} of groups 0 to {groups - 1}; --group picks another.")
    again = "".join(f" --plugin {file}" for file in plugins or () if own["combiners"])
    print(f"Next: linksim measure {out}{again}")
