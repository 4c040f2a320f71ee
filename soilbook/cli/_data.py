from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from soilbook.cli._common import (
    command_name,
    json_option,
    open_project,
    print_json,
    print_table,
    progress_bar,
    project_option,
    say,
)
from soilbook.cli._quality import check_import
from workspace.errors import UserError

if TYPE_CHECKING:
    from networks.importing import ImportSummary
    from networks.models import Import


def _print_summary(summary: "ImportSummary") -> None:
    skipped = [file.name for file in summary.files if file.status == "skipped"]
    for file in summary.files:
        if file.status in ("stored", "unchanged"):
            if file.reading:
                click.echo(f"read: {file.name}: {file.reading}")
            for detail in file.details:
                click.echo(f"{file.status}: {detail}")
        for warning in file.warnings:
            say(f"warning: {file.name}: {warning}")
    if skipped:
        more = f" and {len(skipped) - 5} more" if skipped[5:] else ""
        say(f"skipped, no readings in them: {', '.join(skipped[:5])}{more}")
    for warning in summary.warnings:
        say(f"warning: {warning}")
    for file in summary.files:
        if file.status in ("failed", "empty"):
            say(f"{file.status}: {file.name}: {file.details[0]}")


@click.command("import")
@click.argument("paths", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--station", default="", metavar="NETWORK/STATION", help="Where the files are from.")
@click.option("--network", default="", metavar="NAME", help="For stations that files name alone.")
@click.option("--position", default="", metavar="LAT,LON", help="For a new station, in degrees.")
@click.option(
    "--timezone",
    default="",
    metavar="ZONE",
    help="Of the logger's clock, like +08:00 or Asia/Shanghai, if the files state none.",
)
@click.option("--depth", "depths", multiple=True, metavar="PORT=5cm", help="Of a port or a column.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="COLUMN=VARIABLE[:UNIT]",
    help="What a column holds, by its name or number; or COLUMN=skip.",
)
@click.option(
    "--time",
    "time_columns",
    multiple=True,
    metavar="COLUMN=PART",
    help="date, time, year, month, day, day_of_year, hour, minute or second.",
)
@click.option(
    "--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="If the dates do not tell."
)
@click.option("--year", type=int, help="Of the first row, for a table without years.")
@click.option("--stamp", type=click.Choice(["instant", "start", "end"]), help="What a time marks.")
@click.option("--trust-clock", is_flag=True, help="Keep rows that lie years before the others.")
@click.option("--logger", default="", metavar="NAME", help="For tables that do not name theirs.")
@click.option("--sheet", default="", metavar="NAME", help="The one sheet of a workbook to read.")
@click.option(
    "--encoding", default="", metavar="NAME", help="For text that is not Unicode, like gbk."
)
@click.option(
    "--variable", metavar="NAME", help="For a renamed ISMN file, or a table of one column."
)
@click.option("--moisture-unit", type=click.Choice(["m3/m3", "percent"]), help="Of the files.")
@click.option("--dry-run", is_flag=True, help="Tell what would happen, and store nothing.")
@project_option
def import_(paths: tuple[Path, ...], dry_run: bool, project: str | None, **options: Any) -> None:
    """Import logger files, tables, station lists and ISMN downloads, also as folders or zips.

    Each file is stored whole or not at all. If one fails, the others still load and the exit
    status is 1. What you say of a logger is remembered for its next files.
    A project named with --project is created if need be.
    """
    from contextlib import nullcontext

    from soilbook.runtime.startup import open_installation

    open_installation()
    from django.db import transaction

    from networks.importing import ImportOptions, import_files, pairs_of
    from workspace.archives import gather

    options |= {name: pairs_of(options[name]) for name in ("depths", "columns", "time_columns")}
    asked = ImportOptions(**{name: value for name, value in options.items() if value is not None})
    sources = gather(paths)
    with transaction.atomic() if dry_run else nullcontext(), progress_bar() as progress:
        into = open_project(project, create=True)
        summary = import_files(
            project=into, sources=sources, options=asked, dry_run=dry_run, progress=progress
        )
        if dry_run:
            transaction.set_rollback(True)
    _print_summary(summary)
    if dry_run:
        click.echo(f"Dry run, nothing is stored. It would give: {summary.headline}")
    else:
        click.echo(f"Import {summary.import_id}, project {into}: {summary.headline}")
        check_import(summary.import_id)
    if not summary.succeeded:
        raise SystemExit(1)


@click.command()
@project_option
def imports(project: str | None) -> None:
    """List the imports, with the numbers that undo takes."""
    records = open_project(project).imports
    from django.db.models import Sum

    from workspace.templatetags.display import utc

    rows = (
        (each.pk, utc(each.created_at), "undone" if each.undone_at else f"{each.added:,}", each)
        for each in records.annotate(added=Sum("files__counts__added", default=0)).order_by("pk")
    )
    print_table(("Import", "When", "New readings", "From"), rows)


def _find_import(project: str | None, number: int) -> "Import":
    if record := open_project(project).imports.filter(pk=number).first():
        return record
    raise UserError(f"The project has no import {number}. See: {command_name()} imports")


@click.command()
@click.argument("number", type=int)
@click.option("--use", type=click.Choice(["stored", "other"]), help="Put these values in force.")
@project_option
def conflicts(number: int, use: str | None, project: str | None) -> None:
    """List an import's values that differ from the ones stored first, or choose between them."""
    record = _find_import(project, number)
    from networks.importing import choose_values
    from networks.models import Conflict
    from workspace.templatetags.display import utc

    found = Conflict.objects.filter(file__part_of=record).select_related("series__sensor__station")
    if use:
        click.echo(f"The {use} values are in force: {choose_values(found, use, user=None):,}.")
        return
    rows = (
        (
            c.series.sensor.station,
            c.series,
            utc(c.time),
            c.stored_value,
            c.other_value,
            c.line,
            c.choice or "stored",
        )
        for c in found
    )
    print_table(("Station", "Series", "Time", "Stored", "Other", "Line", "In force"), rows)


@click.command()
@click.argument("number", type=int)
@project_option
def undo(number: int, project: str | None) -> None:
    """Take out what an import stored. Its source files are kept."""
    record = _find_import(project, number)
    from networks.importing import undo_import

    with progress_bar() as progress:
        undo_import(record, progress=progress)
    click.echo(f"Import {number} ({record}) is undone.")
    check_import(record.pk)


@click.command()
@click.argument("network", required=False)
@json_option
@project_option
def stations(network: str | None, as_json: bool, project: str | None) -> None:
    """List stations, with their series, periods and counts."""
    within = open_project(project)
    from networks.api.serializers import StationListing
    from networks.models import Station
    from networks.targets import find_target
    from workspace.templatetags.display import day, percent

    found = Station.objects.filter(network__project=within).with_details()
    if network:
        found = found.filter(pk__in=[each.pk for each in find_target(within, network).stations()])
    if as_json:
        print_json({"stations": StationListing(found, many=True).data})
        return
    if not found:
        say(f"Project {within} has no stations yet. Add some with: {command_name()} import PATH")
    for station in found:
        simulated = " (simulated)" if station.network.simulated else ""
        click.echo(f"{station.full_name}{simulated} at {station.latitude}, {station.longitude}")
        print_table(
            ("Variable", "Depth", "Sensor", "From (UTC)", "To (UTC)", "Readings", "Good"),
            (
                (
                    *(each.variable, each.depth_label, each.sensor.name),
                    *(day(each.start), day(each.end), f"{each.count:,}", percent(each.good_share)),
                )
                for each in station.series
            ),
            indent="  ",
        )


COMMANDS = [import_, imports, conflicts, undo, stations]
