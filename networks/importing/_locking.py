from django.db import connection

from workspace.models import Project

_IMPORT_LOCKS = 1


def lock_project(project: Project) -> None:
    """Until the transaction ends, so that two imports never both create one station."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s, %s)", [_IMPORT_LOCKS, project.pk])
