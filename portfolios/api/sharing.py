"""Who else sees a portfolio: the users that it is shared with, and its links."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.cache import add_never_cache_headers
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers, status
from rest_framework.generics import GenericAPIView, ListAPIView, RetrieveDestroyAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portfolios.access import Access, find_portfolio, signed_in
from portfolios.api.errors import RefusalSerializer
from portfolios.api.parsers import JsonParser
from portfolios.api.throttles import UserThrottle
from portfolios.models import Portfolio, Share, ShareLink
from portfolios.runtime.rate_limits import UsernameThrottle
from portfolios.services import sharing


class AccessField(serializers.ChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__([Access.VIEWER.value, Access.EDITOR.value], **options)

    def get_attribute(self, share: Share) -> Any:
        return Access.given_by(share).value


class ShareSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    username = serializers.CharField(source="user.username", max_length=150)
    access = AccessField(required=False, help_text="By default `viewer`.")
    created_at = serializers.DateTimeField(read_only=True)


class ShareChangeSerializer(serializers.Serializer):
    access = AccessField()


class LinkSerializer(serializers.ModelSerializer):
    class Meta:
        model = ShareLink
        fields: tuple[str, ...] = ("id", "name", "show_money", "expires_at", "created_at")


class NewLinkSerializer(LinkSerializer):
    url = serializers.URLField(read_only=True, help_text="Given only this once.")

    class Meta(LinkSerializer.Meta):
        fields = (*LinkSerializer.Meta.fields, "url")


class OwnerView(GenericAPIView):
    owner_only = True
    parser_classes = [JsonParser]
    filter_backends = ()

    def portfolio(self) -> Portfolio:
        return find_portfolio(signed_in(self.request), self.kwargs["pk"], Access.OWNER)

    def get_queryset(self) -> Any:
        everyones = super().get_queryset()
        if getattr(self, "swagger_fake_view", False):
            return everyones.none()
        return everyones.filter(portfolio=self.portfolio())


class SharesView(OwnerView, ListAPIView):
    """The users that your portfolio is shared with."""

    queryset = Share.objects.select_related("user")
    serializer_class = ShareSerializer
    throttle_classes = [UserThrottle, UsernameThrottle]

    @extend_schema(
        responses={
            200: ShareSerializer,
            201: ShareSerializer,
            429: OpenApiResponse(RefusalSerializer, "Too many usernames were tried this hour."),
        }
    )
    def post(self, request: Request, pk: int) -> Response:
        """Share it with a user. Answers 200, and sets their access, if it already was."""
        portfolio, given = self.portfolio(), ShareSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        username = given.validated_data["user"]["username"]
        access = Access(given.validated_data.get("access", Access.VIEWER))
        share, new = sharing.share_portfolio(portfolio, username, access)
        code = status.HTTP_201_CREATED if new else status.HTTP_200_OK
        return Response(ShareSerializer(share).data, code)


class ShareView(OwnerView, RetrieveDestroyAPIView):
    """One user's access to your portfolio."""

    queryset = SharesView.queryset
    serializer_class = ShareSerializer
    lookup_url_kwarg = "share_id"

    @extend_schema(request=ShareChangeSerializer)
    def patch(self, request: Request, pk: int, share_id: int) -> Response:
        share, given = self.get_object(), ShareChangeSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        sharing.change_share(share, Access(given.validated_data["access"]))
        return Response(ShareSerializer(share).data)

    def perform_destroy(self, share: Share) -> None:
        sharing.end_share(share)


class LeaveView(APIView):
    @extend_schema(responses={204: None}, operation_id="portfolios_leave")
    def delete(self, request: Request, pk: int) -> Response:
        """Give up your access to a portfolio that was shared with you."""
        sharing.end_share(get_object_or_404(signed_in(request).shares, portfolio__pk=pk))
        return Response(status=status.HTTP_204_NO_CONTENT)


class LinksView(OwnerView, ListAPIView):
    """The read-only links to your portfolio."""

    queryset = ShareLink.objects.all()
    serializer_class = LinkSerializer

    @extend_schema(responses={201: NewLinkSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Make a link. Its address is not stored, so this reply alone has it."""
        portfolio, given = self.portfolio(), LinkSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        link, secret = sharing.create_link(portfolio, **given.validated_data)
        url = request.build_absolute_uri(reverse("shared", args=[secret]))
        response = Response({**LinkSerializer(link).data, "url": url}, status.HTTP_201_CREATED)
        add_never_cache_headers(response)
        return response


class LinkView(OwnerView, RetrieveDestroyAPIView):
    """One link. Deleting it revokes it."""

    queryset = LinksView.queryset
    serializer_class = LinkSerializer
    lookup_url_kwarg = "link_id"

    def perform_destroy(self, link: ShareLink) -> None:
        sharing.revoke_link(link)


urlpatterns = [
    path(f"portfolios/<int:pk>/{route}/", view.as_view(), name=f"api-portfolio-{name}")
    for route, view, name in (
        ("shares", SharesView, "shares"),
        ("shares/me", LeaveView, "leave"),
        ("shares/<int:share_id>", ShareView, "share"),
        ("links", LinksView, "links"),
        ("links/<int:link_id>", LinkView, "link"),
    )
]
