from contextlib import suppress

from django.urls import NoReverseMatch, get_resolver, reverse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

ADDRESSES = {"type": "object", "additionalProperties": {"type": "string", "format": "uri"}}


class RootView(APIView):
    """The address of each route that needs no id."""

    @extend_schema(operation_id="routes_list", tags=["routes"], responses={200: ADDRESSES})
    def get(self, request: Request) -> Response:
        # Read from the URL configuration, so that other apps' routes are listed too.
        paths = []
        for name in get_resolver().reverse_dict:
            with suppress(NoReverseMatch):
                paths.append(reverse(name))
        return Response(
            {
                path.removeprefix(request.path).strip("/"): request.build_absolute_uri(path)
                for path in sorted(paths)
                if path.startswith(request.path) and path != request.path
            }
        )
