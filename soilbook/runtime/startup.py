"""Brings an installation to the point where Django can be used."""

import os
import sys

from soilbook.runtime import database
from soilbook.runtime.home import Home
from soilbook.runtime.system_packages import ensure_geometry_libraries
from workspace.errors import UserError

_MIGRATION_LOCK = 0x736F696C


def has_private_database() -> bool:
    return not os.environ.get("DATABASE_URL")


def prepare_home() -> Home:
    """Creates the home and starts its database, as far as either is needed."""
    home = Home.from_environment()
    home.create()
    if has_private_database():
        database.ensure_running(home)
    else:
        ensure_geometry_libraries()
    return home


def set_up_django() -> None:
    import django

    # Not setdefault: the variable may be left over from another Django project.
    os.environ["DJANGO_SETTINGS_MODULE"] = "soilbook.settings"
    django.setup()


def _migrate() -> None:
    from django.core.management import call_command
    from django.db import OperationalError, connection
    from django.db.migrations.executor import MigrationExecutor

    def is_behind() -> bool:
        executor = MigrationExecutor(connection)
        return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))

    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise UserError(f"The database cannot be reached. Check DATABASE_URL.\n{error}") from error
    if not is_behind():
        return
    # Held in the database, since machines that share one do not share a home.
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
        if is_behind():
            print("Setting up the database...", file=sys.stderr)
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])


def open_installation() -> Home:
    """After this, models can be imported and the database is up to date."""
    home = prepare_home()
    set_up_django()
    _migrate()
    return home
