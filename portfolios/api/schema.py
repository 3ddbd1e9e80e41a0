from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiResponse
from rest_framework.permissions import SAFE_METHODS

from portfolios.api.errors import RefusalSerializer

MESSAGES = {"type": "array", "items": {"type": "string"}}
FAULTS = {
    "type": "object",
    "additionalProperties": {
        "oneOf": [
            MESSAGES,
            {"type": "object", "description": "For a list: the faults by position, from 0."},
            {"type": "string", "description": "`detail`, for a body that is not JSON."},
        ]
    },
    "example": {"name": ["This field is required."]},
}


class Schema(AutoSchema):
    """Adds to each operation the refusals that it can give."""

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        replies = super()._get_response_bodies(direction)
        writes = self.method not in SAFE_METHODS
        query = {one["name"] for one in self._get_parameters() if one["in"] == "query"}
        lists = "page" in query
        refusals: list[tuple[str, bool, Any, str]] = [
            ("400", writes or bool(query), FAULTS, "Messages by field. Nothing was stored."),
            ("401", True, RefusalSerializer, "No token, or an unknown, revoked or expired one."),
            (
                "403",
                writes or getattr(self.view, "owner_only", False),
                RefusalSerializer,
                "A read-only token, a missing CSRF token, or more than your access allows.",
            ),
            (
                "404",
                lists or "{" in self.path,
                RefusalSerializer,
                "No such page." if lists else "It does not exist, or is someone else's.",
            ),
            ("413", writes, RefusalSerializer, "The body is too large."),
            ("415", writes, RefusalSerializer, "The body is of a type that is not taken here."),
            ("429", True, RefusalSerializer, "Over a rate limit. Wait for `Retry-After` seconds."),
        ]
        for code, possible, body, meaning in refusals:
            if possible and code not in replies:
                reply = OpenApiResponse(body, meaning)
                replies[code] = self._get_response_for_code(reply, code, ["application/json"])
        return dict(sorted(replies.items()))
