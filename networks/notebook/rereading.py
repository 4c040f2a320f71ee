from collections.abc import Iterable
from datetime import timedelta

from django.utils import timezone

from networks.models import Logger, Station
from workspace.jobs import queue_job
from workspace.models import Job, User

_NEWS = timedelta(minutes=10)


def queue_reread(loggers: Iterable[Logger], *, user: User | None) -> Job | None:
    """Places the loggers' readings anew, from their kept files. None if they have no files."""
    with_files = [
        each for each in loggers if each.imported_files.filter(part_of__undone_at=None).exists()
    ]
    if not with_files:
        return None
    station = with_files[0].station
    return queue_job(
        project=station.network.project,
        user=user,
        kind="reread",
        title=f"Apply the notebook to the readings of {station}",
        arguments={"station": station.pk, "loggers": [each.pk for each in with_files]},
    )


def latest_reread(station: Station) -> Job | None:
    """Unless it ended well some time ago."""
    jobs = Job.objects.filter(
        project=station.network.project_id, kind="reread", arguments__station=station.pk
    )
    job = jobs.first()
    is_old_news = (
        job and job.status == Job.Status.DONE and job.heartbeat_at < timezone.now() - _NEWS
    )
    return None if is_old_news else job
