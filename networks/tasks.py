from celery import shared_task

from networks import jobs, schedules

queue_due_checks = shared_task(name="networks.queue_due_checks")(jobs.queue_due_checks)
queue_due_reports = shared_task(name="networks.queue_due_reports")(schedules.queue_due_reports)
