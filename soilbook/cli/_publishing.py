import shlex
import sys
from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from networks.flags import FLAG_SOURCES
from networks.formats.own import DEFAULT_COVERAGE, EXPORT_FORMATS, INTERVALS
from networks.variables import VARIABLES
from soilbook.cli._common import (
    DAY,
    check_writable,
    open_project,
    output_option,
    project_option,
    say,
    write_output,
)
from workspace.errors import UserError

_Command = Callable[..., None]


def _choice(flag: str, choices: Iterable[str], help_text: str) -> Callable[[_Command], _Command]:
    """The first is the default."""
    names = list(choices)
    return click.option(
        flag, type=click.Choice(names), default=names[0], show_default=True, help=help_text
    )


@click.command()
@click.argument("target")
@click.option(
    "--format",
    "file_format",
    type=click.Choice(list(EXPORT_FORMATS)),
    help="Default: by the file's name, or csv.",
)
@click.option(
    "--variable", type=click.Choice(list(VARIABLES)), metavar="NAME", help="Only this variable."
)
@_choice("--flags", ["all", "good"], "Which readings.")
@_choice("--flag-source", FLAG_SOURCES, "Whose automatic flags are in force.")
@_choice("--interval", INTERVALS, "Readings as measured, or means and sums.")
@click.option(
    "--min-coverage",
    type=float,
    default=DEFAULT_COVERAGE,
    show_default=True,
    help="The share of an hour or a day that readings must cover.",
)
@click.option("--start", type=DAY, help="The first day, in UTC.")
@click.option("--end", type=DAY, help="The last day, included whole.")
@click.option("--raw", is_flag=True, help="The values as imported, without calibrations.")
@output_option
@project_option
def export(
    target: str,
    file_format: str | None,
    variable: str | None,
    start: datetime | None,
    end: datetime | None,
    output: Path | None,
    project: str | None,
    **chosen: Any,
) -> None:
    """Write a network's or a station's readings, ready to publish."""
    suffix = output.suffix.lower() if output else ""
    by_name = (name for name, each in EXPORT_FORMATS.items() if each.suffix == suffix)
    file_format = file_format or next(by_name, "csv")
    if not EXPORT_FORMATS[file_format].is_text and output is None and sys.stdout.isatty():
        raise UserError(f"Name the file to write (-o FILE{EXPORT_FORMATS[file_format].suffix}).")
    check_writable(output)
    within = open_project(project)
    from networks import export as exports
    from networks.targets import find_target

    options = exports.ExportOptions(
        format=file_format,
        variable=variable or "",
        start=start.date() if start else None,
        end=end.date() if end else None,
        **chosen,
    )
    found = find_target(within, target)
    if found.network.simulated:
        say("These data are simulated.")
    write_output(exports.export(found, options).content, output)


@click.command("sql-role")
@click.argument("name", default="soilbook_reader")
@click.option("--drop", is_flag=True, help="Remove the role.")
def sql_role(name: str, drop: bool) -> None:
    """Create a read-only database role for psql, R or QGIS."""
    from soilbook.runtime.startup import has_private_database, open_installation

    open_installation()
    from django.db import connection

    from networks.export import SQL_VIEWS, create_sql_role, drop_sql_role

    if drop:
        drop_sql_role(name)
        click.echo(f"Removed the role {name}.")
        return
    password, database = create_sql_role(name), connection.settings_dict
    address = {"-h": database["HOST"], "-p": database["PORT"], "-U": name, "-d": database["NAME"]}
    words = (f"{flag} {shlex.quote(str(value))}" for flag, value in address.items() if value)
    click.echo(f"{name} can read these views, for every project: {', '.join(SQL_VIEWS)}.")
    click.echo(f"Connect with: psql {' '.join(words)}")
    if not has_private_database():  # the private one asks for none
        click.echo(f"Password, shown only now: {password}")


COMMANDS = [export, sql_role]
