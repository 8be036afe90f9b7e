"""The entry point: the list of subcommands, and how errors and warnings reach the terminal."""

import atexit
import gc
import sys
import warnings
from importlib import import_module
from itertools import takewhile
from shlex import quote
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from channels.errors import InputError, InputWarning
from channels.kernels.compiler import require_compiler

BAD_INPUT = 2


class _Command(TyperCommand):
    """Says what a stray word was probably meant for."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words, ctx.allow_extra_args = list(args), True
        if stray := super().parse_args(ctx, args):
            word, fix = stray[0], ""
            before = words[words.index(word) - 1]
            if "overrides" in ctx.params and "=" in word:
                fix = f" Each key needs its own --set: --set {quote(word)}"
            elif before in (ctx.params.get("overrides") or ()):
                whole = " ".join([before, *takewhile(lambda more: "=" not in more, stray)])
                fix = f" A value with spaces needs quotes: --set {quote(whole)}"
            ctx.fail(f"Unexpected argument {word}.{fix}")
        return stray


app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name in (
    "run",
    "check",
    "init",
    "keys",
    "plot",
    "validate",
    "reproduce",
    "inspect",
    "record",
    "measure",
):
    app.command(cls=_Command)(getattr(import_module(f"linksim.cli.{_name}"), _name))


def _print_version(asked: bool) -> None:
    if asked:
        from linksim.provenance import code_name, this_code

        print(code_name(this_code()))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Send STAB and its rivals as real waveforms, and measure their SINR and error rates.

    Start with: linksim run demo
    """


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit status: 0 done, 1 a validation failed, 2 bad input."""
    # TensorFlow is a million objects. Searching them for garbage costs a second, and more at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy code page has no Greek letters
    with warnings.catch_warnings():
        _print_input_warnings_once()
        try:
            _run(arguments)
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(BAD_INPUT)
        except MemoryError:
            print("Error: out of memory. Use a smaller scenario or fewer threads.", file=sys.stderr)
            sys.exit(BAD_INPUT)


def _run(arguments: list[str] | None) -> None:
    try:
        app(arguments, prog_name="linksim")
    except NotImplementedError:  # what a kernel's vector instructions raise if not compiled
        require_compiler()
        raise


def _print_input_warnings_once() -> None:
    usual, seen = warnings.showwarning, set()

    def show(message: Any, category: type[Warning], *details: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *details, **more)
        elif str(message) not in seen:
            seen.add(str(message))
            print(f"Warning: {message}", file=sys.stderr)

    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = show
