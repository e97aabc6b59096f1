from typing import Any

from phonenumber_field.serializerfields import PhoneNumberField
from rest_framework import serializers

from wecare.accounts.models import User
from wecare.homes.api.base import ScopedSerializer
from wecare.homes.gateways import issue_token
from wecare.homes.models import Gateway, Home, Member, Resident, Room, Sensor


class HomeSerializer(ScopedSerializer):
    class Meta:
        model = Home
        fields = ["id", "slug", "name", "timezone", "address", "simulated"]

    def validate_slug(self, slug: str) -> str:
        if self.instance and slug != self.instance.slug:  # Or an admin could take a home that is yet to come.
            raise serializers.ValidationError("A home keeps its slug, by which `wecare provision` knows it.")
        return slug


class RoomSerializer(ScopedSerializer):
    class Meta:
        model = Room
        fields = ["id", "home", "name"]


class ResidentSerializer(ScopedSerializer):
    class Meta:
        model = Resident
        fields = ["id", "home", "slug", "name"]


class SensorSerializer(ScopedSerializer):
    heard_at = serializers.DateTimeField(source="feed.heard_at", read_only=True, allow_null=True)

    class Meta:
        model = Sensor
        fields = [
            "id",
            "home",
            "slug",
            "kind",
            "room",
            "resident",
            "position",
            "up_axis",
            "detector",
            "sensitivity",
            "heard_at",
        ]


class GatewaySerializer(ScopedSerializer):
    token = serializers.CharField(read_only=True, allow_null=True, help_text="Shown once, when it is issued.")

    class Meta:
        model = Gateway
        fields = ["id", "home", "slug", "revoked", "token"]

    def create(self, validated_data: dict[str, Any]) -> Gateway:
        gateway = super().create(validated_data)
        gateway.token = issue_token(gateway)
        return gateway


class MemberSerializer(ScopedSerializer):
    email = serializers.EmailField(source="user.email", max_length=254)
    phone = PhoneNumberField(required=False, allow_blank=True)

    class Meta:
        model = Member
        fields = ["id", "home", "email", "name", "role", "phone", "resident"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        email = attrs.pop("user", {}).get("email", "").lower()
        if self.instance is None:
            attrs["user"], _ = User.objects.for_email(email)
        elif email and email != self.instance.user.email:
            raise serializers.ValidationError({"email": "Add the new address as a member, then remove this."})
        return super().validate(attrs)
