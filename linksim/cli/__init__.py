"""The `linksim` command. Each subcommand imports its heavy parts only when it runs."""

from linksim.cli.entry import app, main

__all__ = ["app", "main"]
