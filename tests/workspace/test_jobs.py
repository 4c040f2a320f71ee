"""The rules of a job's row. The way through a real broker and worker is in tests/site."""

from datetime import timedelta

import pytest
from django.utils import timezone

from workspace.errors import UserError
from workspace.jobs import Outcome, queue_job, recover_jobs, run_job
from workspace.models import Job


def work(job, progress):
    if error := {"mistake": UserError("Try less."), "fault": KeyError("secret")}.get(job.title):
        raise error
    return Outcome("Done.", {"attempt": job.attempts}, "/")


@pytest.fixture
def queue(project, settings):
    settings.SOILBOOK_JOB_KINDS = {"test": f"{__name__}.work"}
    return lambda title="": queue_job(
        project=project, user=None, kind="test", title=title, arguments={}
    )


def test_a_message_that_arrives_twice_runs_once(queue):
    job = queue()
    run_job(job.pk)
    run_job(job.pk)
    assert Job.objects.values_list("status", "result").get() == ("done", {"attempt": 1})


@pytest.mark.parametrize(("title", "message"), [("mistake", "Try less."), ("fault", "(KeyError)")])
def test_a_failure_reaches_the_person_who_waits(queue, title, message):
    run_job(queue(title).pk)
    job = Job.objects.get()
    assert (job.status, message in job.message, "secret" in job.message) == ("failed", True, False)


@pytest.mark.parametrize(
    ("silent_seconds", "attempts", "status"),
    [(5, 1, "running"), (90, 1, "queued"), (90, 3, "failed")],
)
def test_a_silent_job_is_queued_again_but_not_for_ever(queue, silent_seconds, attempts, status):
    queue()
    heartbeat = timezone.now() - timedelta(seconds=silent_seconds)
    Job.objects.update(status="running", attempts=attempts, heartbeat_at=heartbeat)
    recover_jobs()
    assert Job.objects.get().status == status


def test_a_job_is_kept_while_no_broker_runs(queue, django_capture_on_commit_callbacks, caplog):
    with django_capture_on_commit_callbacks(execute=True):
        queue()
    assert Job.objects.get().status == "queued"
    assert "waits for the broker" in caplog.text
