"""`jobs/{id}/`: how far something that runs in the background has come."""

from dataclasses import asdict
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers, status
from rest_framework.generics import RetrieveAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from portfolios.access import signed_in
from portfolios.models import Job
from portfolios.services.jobs import jobs_of, progress_of


class ProgressSerializer(serializers.Serializer):
    fraction = serializers.FloatField(help_text="How much of a running job is done, roughly.")
    step = serializers.CharField()


class JobSerializer(serializers.ModelSerializer):
    url = serializers.SerializerMethodField()
    progress = serializers.SerializerMethodField()
    result = serializers.JSONField(
        read_only=True, allow_null=True, help_text="Of an import: the reply that it would have had."
    )

    class Meta:
        model = Job
        fields = read_only_fields = (
            *("id", "url", "name", "title", "state", "progress", "attempts", "outcome", "result"),
            *("created_at", "started_at", "finished_at"),
        )

    def get_url(self, job: Job) -> str:
        return reverse("api-job", args=[job.pk], request=self.context.get("request"))

    @extend_schema_field(ProgressSerializer)
    def get_progress(self, job: Job) -> dict[str, Any]:
        return asdict(progress_of(job))


def accepted(request: Request, job: Job) -> Response:
    """The reply to a request that has become a job."""
    body = JobSerializer(job, context={"request": request}).data
    return Response(body, status.HTTP_202_ACCEPTED, headers={"Location": body["url"]})


class JobView(RetrieveAPIView):
    """Ask until `state` is `done` or `failed`. A job is kept for a week after that."""

    serializer_class = JobSerializer
    queryset = Job.objects.none()
    filter_backends = []

    def get_queryset(self) -> Any:
        return jobs_of(signed_in(self.request))


urlpatterns = [path("jobs/<uuid:pk>/", JobView.as_view(), name="api-job")]
