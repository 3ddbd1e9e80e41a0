"""The page that follows a job, and leads on once it is done."""

from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRefresh

from portfolios.access import signed_in
from portfolios.models import Job
from portfolios.services.jobs import jobs_of, progress_of

LONG_WAIT = timedelta(seconds=30)


@never_cache
@require_safe
def job_page(request: HttpRequest, pk: UUID) -> HttpResponse:
    job = get_object_or_404(jobs_of(signed_in(request)), pk=pk)
    polling = "HX-Request" in request.headers
    if job.over and polling:
        return HttpResponseClientRefresh()
    if job.state == Job.State.DONE and job.next_url:
        if job.outcome:
            messages.success(request, job.outcome)
        return redirect(job.next_url)
    context = {
        "job": job,
        "progress": progress_of(job),
        "long_wait": timezone.now() - job.created_at > LONG_WAIT,
    }
    return render(request, f"portfolios/{'job_progress' if polling else 'job'}.html", context)


urlpatterns = [path("jobs/<uuid:pk>/", job_page, name="job")]
