from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect


def transactions(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect("portfolio-edit", pk)
