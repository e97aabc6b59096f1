from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from wecare.accounts.authentication import signed_in
from wecare.homes import gateways
from wecare.homes.api import serializers
from wecare.homes.api.base import ManagedViewSet
from wecare.homes.models import Gateway, Home, Member, Resident, Room, Sensor
from wecare.homes.scope import Role


class HomeViewSet(ManagedViewSet):
    """Your homes. The operator can add one, and becomes its admin. Deleting one deletes all that is in it."""

    queryset = Home.objects.all()
    serializer_class = serializers.HomeSerializer
    filterset_fields = ["slug"]

    def may_create(self, request: Request) -> bool:
        return signed_in(request).is_operator

    def perform_create(self, serializer: Any) -> None:
        user = signed_in(self.request)
        Member.objects.create(home=serializer.save(), user=user, name=user.email[:100], role=Role.ADMIN)


class RoomViewSet(ManagedViewSet):
    """The rooms of your homes."""

    queryset = Room.objects.all()
    serializer_class = serializers.RoomSerializer


class ResidentViewSet(ManagedViewSet):
    """The people who are watched over."""

    queryset = Resident.objects.all()
    serializer_class = serializers.ResidentSerializer


class SensorViewSet(ManagedViewSet):
    """Wearables and room sensors. A gateway names one by its slug."""

    queryset = Sensor.objects.select_related("feed")
    serializer_class = serializers.SensorSerializer
    filterset_fields = ["home", "kind", "room", "resident"]


class GatewayViewSet(ManagedViewSet):
    """What sends a home's data. A new gateway comes with its token, which is shown only then."""

    queryset = Gateway.objects.all()
    serializer_class = serializers.GatewaySerializer

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def rotate(self, request: Request, pk: str) -> Response:
        """Issue a new token in place of the old."""
        gateway = self.get_object()
        gateway.token = gateways.issue_token(gateway)
        return Response(self.get_serializer(gateway).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def revoke(self, request: Request, pk: str) -> Response:
        """Make the token stop working, on open sockets too."""
        gateway = self.get_object()
        gateways.revoke_token(gateway)
        return Response(self.get_serializer(gateway).data)


class MemberViewSet(ManagedViewSet):
    """Users and their role in a home. Someone new gets in through "Forgot your password?"."""

    queryset = Member.objects.select_related("user")
    serializer_class = serializers.MemberSerializer
    filterset_fields = ["home", "role"]

    @transaction.atomic
    def perform_update(self, serializer: Any) -> None:
        _require_an_admin(serializer.save().home)

    @transaction.atomic
    def perform_destroy(self, instance: Any) -> None:
        instance.delete()
        _require_an_admin(instance.home)


def _require_an_admin(home: Home) -> None:
    if not Member.objects.filter(home=home, role=Role.ADMIN).exists():
        raise ValidationError({"role": ["A home needs an admin. Make someone else one first."]})
