from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django_htmx.http import HttpResponseClientRedirect

from workspace.access import get_visible
from workspace.models import Job

_LONG_WAIT = timedelta(seconds=20)


def job_page(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_visible(request, Job, pk=pk)
    if job.result_page:
        go = HttpResponseClientRedirect if "HX-Request" in request.headers else redirect
        return go(job.result_page)
    waited = job.status == Job.Status.QUEUED and timezone.now() - job.created_at > _LONG_WAIT
    context = {"job": job, "project": job.project, "has_waited": waited}
    return render(request, "workspace/job.html", context)
