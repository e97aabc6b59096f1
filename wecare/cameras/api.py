from typing import Any

from django.http import HttpResponse
from django.utils.cache import add_never_cache_headers
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, permissions, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from wecare.accounts.authentication import signed_in
from wecare.cameras import placing
from wecare.cameras.looking import NoPicture, look
from wecare.cameras.models import Camera, Viewing
from wecare.homes.api.base import ManagedViewSet, ScopedSerializer, ScopedViewSet


class CameraSerializer(ScopedSerializer):
    class Meta:
        model = Camera
        fields = ["id", "home", "slug", "room", "visible", "gateway"]

    def validate_slug(self, slug: str) -> str:
        if self.instance and slug != self.instance.slug:
            raise serializers.ValidationError("A camera keeps its slug, by which its gateway knows it.")
        return slug

    def create(self, validated_data: dict[str, Any]) -> Camera:
        return self.update(Camera(), validated_data)

    def update(self, camera: Camera, validated_data: dict[str, Any]) -> Camera:
        for name, value in validated_data.items():
            setattr(camera, name, value)
        placing.save_camera(camera, by=signed_in(self.context["request"]))
        return camera


class LookSerializer(serializers.Serializer[Any]):
    alarm = serializers.IntegerField(
        required=False, min_value=1, max_value=10**18, help_text="The alarm for which you look."
    )


class NoPictureSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()
    problem = serializers.CharField()


class CameraViewSet(ManagedViewSet):
    """Cameras. One that a gateway offers for the first time appears with no room, for an admin to place."""

    queryset = Camera.objects.all()
    serializer_class = CameraSerializer
    filterset_fields = ["home", "room"]

    def perform_destroy(self, instance: Camera) -> None:
        placing.remove_camera(instance, by=signed_in(self.request))

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """Someone who accepts only `image/jpeg` gets the picture, or else the reason as JSON."""
        return super().perform_content_negotiation(request, force or self.action == "frame")

    # A POST, so that no link, preview or other site's <img> can look in someone's name.
    @extend_schema(
        request=LookSerializer, responses={(200, "image/jpeg"): OpenApiTypes.BINARY, 424: NoPictureSerializer}
    )
    @action(detail=True, methods=["post"], permission_classes=[permissions.IsAuthenticated])
    def frame(self, request: Request, pk: str) -> HttpResponse:
        """One picture of this moment, for the home's staff. It is recorded in `camera-viewings`."""
        camera, asked = self.get_object(), LookSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        try:
            jpeg = look(camera.pk, by=signed_in(request), alarm_id=asked.validated_data.get("alarm"))
        except NoPicture as error:
            return Response(
                {"detail": str(error), "problem": error.problem}, status.HTTP_424_FAILED_DEPENDENCY
            )
        response = HttpResponse(jpeg, "image/jpeg")
        add_never_cache_headers(response)
        return response


class ViewingSerializer(serializers.ModelSerializer[Viewing]):
    class Meta:
        model = Viewing
        fields = [
            *("id", "home", "event", "camera", "camera_slug", "room_name", "visible"),
            *("name", "email", "alarm", "started_at", "ended_at", "frames"),
        ]


class ViewingViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ScopedViewSet):
    """Who looked through a camera or changed one, newest first. Everyone in the home can read it."""

    queryset = Viewing.objects.all()
    serializer_class = ViewingSerializer
    filterset_fields = ["home", "camera", "alarm", "event"]
