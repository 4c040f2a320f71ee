"""Queuing, running and recovering jobs. A job may run twice, so each kind is idempotent."""

import logging
import threading
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Any

from celery import current_app
from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now
from django.utils.module_loading import import_string
from kombu.exceptions import OperationalError as BrokerError

from workspace.errors import UserError
from workspace.models import Job, Project, User

logger = logging.getLogger(__name__)

_HEARTBEAT_SECONDS = 1
_SILENCE = timedelta(seconds=45)
_MOST_ATTEMPTS = 3


@dataclass(frozen=True)
class Outcome:
    message: str
    result: dict[str, int]
    page: str
    succeeded: bool = True


def _send(job_id: int) -> None:
    try:
        with current_app.connection_for_write(transport_options={"max_retries": 0}) as broker:
            current_app.send_task("workspace.run_job", [job_id], connection=broker, retry=False)
    except (BrokerError, OSError) as error:
        logger.warning("Job %s waits for the broker: %s", job_id, error)


def queue_job(
    *, project: Project, user: User | None, kind: str, title: str, arguments: dict[str, Any]
) -> Job:
    job = Job.objects.create(
        project=project, created_by=user, kind=kind, title=title, arguments=arguments
    )
    transaction.on_commit(partial(_send, job.pk))
    return job


class _Heartbeat(threading.Thread):
    """Has a connection of its own, so that progress shows while the job is in a transaction."""

    def __init__(self, attempt: QuerySet[Job]) -> None:
        super().__init__(daemon=True)
        self._attempt = attempt
        self._latest = {"progress": 0.0, "message": ""}
        self._finished = threading.Event()

    def report(self, share: float, activity: str) -> None:
        self._latest = {"progress": min(share, 1.0), "message": activity}

    def run(self) -> None:
        while not self._finished.wait(_HEARTBEAT_SECONDS):
            try:
                self._attempt.update(heartbeat_at=Now(), **self._latest)
            except DatabaseError:
                connection.close()
        connection.close()

    def finish(self) -> None:
        self._finished.set()
        self.join()


def run_job(job_id: int) -> None:
    """Runs the job, unless another worker has claimed it."""
    claimed = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED).update(
        status=Job.Status.RUNNING, attempts=F("attempts") + 1, heartbeat_at=Now()
    )
    if not claimed:
        return
    job = Job.objects.get(pk=job_id)
    attempt = Job.objects.filter(pk=job_id, attempts=job.attempts, status=Job.Status.RUNNING)
    heartbeat = _Heartbeat(attempt)
    heartbeat.start()
    try:
        outcome = import_string(settings.SOILBOOK_JOB_KINDS[job.kind])(job, heartbeat.report)
    except UserError as error:
        outcome = Outcome(str(error), {}, "", succeeded=False)
    except Exception as error:  # the person waiting must hear of a fault of ours too
        logger.exception("Job %s failed", job_id)
        message = (
            f"soilbook met a fault ({type(error).__name__}). The worker's log has the details."
        )
        outcome = Outcome(message, {}, "", succeeded=False)
    finally:
        heartbeat.finish()
    attempt.update(
        status=Job.Status.DONE if outcome.succeeded else Job.Status.FAILED,
        progress=1,
        message=outcome.message,
        result=outcome.result,
        result_page=outcome.page,
        finished_at=Now(),
    )


@transaction.atomic
def recover_jobs() -> None:
    """Queues again the jobs whose worker died or whose message was lost."""
    silent = Job.objects.filter(
        status__in=[Job.Status.QUEUED, Job.Status.RUNNING], heartbeat_at__lt=Now() - _SILENCE
    )
    silent.filter(attempts__gte=_MOST_ATTEMPTS).update(
        status=Job.Status.FAILED,
        message=f"The worker stopped {_MOST_ATTEMPTS} times on this job. It may lack memory.",
        finished_at=Now(),
    )
    for job_id in silent.select_for_update(skip_locked=True).values_list("pk", flat=True):
        Job.objects.filter(pk=job_id).update(status=Job.Status.QUEUED, heartbeat_at=Now())
        transaction.on_commit(partial(_send, job_id))
