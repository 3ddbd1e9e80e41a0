"""The import page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path


def upload(request: HttpRequest) -> HttpResponse:
    return render(request, "portfolios/import.html")


urlpatterns = [path("import/", upload, name="import")]
