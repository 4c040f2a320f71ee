import click

from soilbook.cli._common import (
    command_name,
    json_option,
    open_project,
    print_json,
    progress_bar,
    project_option,
    say,
)


def check_import(import_id: int | None) -> None:
    from networks.quality import check_stations
    from networks.targets import stations_of_import

    with progress_bar() as progress:
        summary = check_stations(stations_of_import(import_id), progress=progress)
    if summary.new_findings:
        say(f"{summary.headline} To list them: {command_name()} check TARGET")


@click.command()
@click.argument("target")
@json_option
@project_option
def check(target: str, as_json: bool, project: str | None) -> None:
    """Flag and check what has changed, and list the findings."""
    within = open_project(project)
    from networks import quality
    from networks.readings import stamp
    from networks.targets import find_target
    from workspace.templatetags.display import day

    stations = find_target(within, target).stations()
    with progress_bar() as progress:
        say(quality.check_stations(stations, progress=progress).headline)
    healths = {station.name: quality.health_of(station) for station in stations}
    if as_json:
        listed = [
            {
                "station": name,
                "findings": [
                    {
                        **{key: getattr(each, key) for key in ("id", "kind", "status", "evidence")},
                        "title": quality.title_of(each),
                        "start": stamp(each.start),
                        "end": stamp(each.end),
                    }
                    for each in health.findings
                ],
                "sensors": [vars(each) | {"series": str(each.series)} for each in health.sensors],
                "to_do": health.to_do,
            }
            for name, health in healths.items()
        ]
        print_json({"stations": listed})
        return
    for name, health in healths.items():
        click.echo(name if health.findings or health.to_do else f"{name}: nothing found")
        for each in health.findings:
            period = f"{day(each.start)} to {day(each.end)} (UTC), {each.status}"
            click.echo(f"  {quality.title_of(each)}, {period}\n    {each.evidence}")
        for line in health.to_do:
            click.echo(f"  To do: {line}")


COMMANDS = (check,)
