"""`linksim init`"""

from pathlib import Path
from shlex import quote
from typing import Annotated

import typer

from channels.errors import InputError, suggest
from linksim.cli.options import OverwriteOption


def init(
    preset: Annotated[str, typer.Argument(help="The preset to start from.")] = "paper",
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="FILE", help="File to write (PRESET.toml); - prints it."),
    ] = None,
    overwrite: OverwriteOption = False,
    list_presets: Annotated[bool, typer.Option("--list", help="List the presets.")] = False,
) -> None:
    """Write a commented scenario to start from."""
    from linksim.scenario import load_scenario, preset_names
    from linksim.scenario.files import PRESETS, map_files
    from linksim.scenario.template import commented_toml

    if list_presets:
        for name in preset_names():
            print(f"{name:<22}{_heading(PRESETS / f'{name}.toml').splitlines()[0].lstrip('# ')}")
        return
    if preset.lower() not in preset_names():
        name = quote(preset.removesuffix(".toml") + ".toml")
        raise InputError(
            f"There is no preset {preset}. {suggest(preset, preset_names())}"
            + f" For a file of that name: linksim init --out {name}" * (out is None)
        )
    source = PRESETS / f"{preset.lower()}.toml"
    inputs: dict[str, bytes] = {}

    def beside(name: str) -> str:
        inputs[Path(name).name] = Path(name).read_bytes()
        return Path(name).name

    if str(out) == "-":
        print(commented_toml(load_scenario(source), _heading(source)), end="")
        return
    text = commented_toml(map_files(load_scenario(source), beside), _heading(source))
    target = out or Path(source.name)
    target = target / source.name if target.is_dir() else target
    files = {target: text.encode()} | {
        target.with_name(name): data for name, data in inputs.items()
    }
    try:
        for path, data in files.items():
            if path.exists() and path.read_bytes() != data and not overwrite:
                raise InputError(f"{path} exists. Choose another with --out, or add --overwrite.")
        target.parent.mkdir(parents=True, exist_ok=True)
        for path, data in files.items():
            path.write_bytes(data)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Choose another --out."
        ) from None
    print(f"Wrote {', '.join(map(str, files))}. Next: linksim run {target}")


def _heading(preset: Path) -> str:
    """The comment that opens a preset."""
    from itertools import takewhile

    lines = preset.read_text("utf-8").splitlines()
    return "\n".join(takewhile(lambda line: line.startswith("#"), lines))
