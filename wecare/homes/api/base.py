"""What every API resource of a home shares: its scope, and validation by the model."""

from copy import copy
from typing import Any

from django.core.exceptions import ValidationError as ModelValidationError
from django.db import transaction
from rest_framework import permissions, serializers, viewsets
from rest_framework.request import Request

from wecare.accounts.authentication import signed_in
from wecare.homes.models import Home


class ManagedRelatedField(serializers.PrimaryKeyRelatedField[Any]):
    """Can point only into homes of which the caller is an admin."""

    def get_queryset(self) -> Any:
        everything: Any = super().get_queryset()
        return everything.managed_by(signed_in(self.context["request"]))


class ScopedSerializer(serializers.ModelSerializer[Any]):
    serializer_related_field = ManagedRelatedField

    def get_validators(self) -> list[Any]:
        return []  # The model checks its own constraints, in `validate`.

    def validate_home(self, home: Home) -> Home:
        if self.instance and self.instance.home != home:
            raise serializers.ValidationError("This cannot move to another home.")
        return home

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        model: Any = self.Meta.model
        draft = copy(self.instance) if self.instance else model()
        for name, value in attrs.items():
            setattr(draft, name, value)
        try:
            draft.full_clean()
        except ModelValidationError as error:
            raise serializers.ValidationError(serializers.as_serializer_error(error)) from error
        return {name: getattr(draft, name) for name in attrs}  # Cleaning may have tidied them.


class ScopedViewSet(viewsets.GenericViewSet[Any]):
    lookup_value_regex = r"\d{1,18}"

    def get_queryset(self) -> Any:
        everything: Any = super().get_queryset()
        if getattr(self, "swagger_fake_view", False):
            return everything.none()
        return everything.visible_to(signed_in(self.request))


class OnlyAdminsChange(permissions.IsAuthenticated):
    message = "Only an admin of this home can change this."

    def has_object_permission(self, request: Request, view: Any, obj: Any) -> bool:
        if request.method in permissions.SAFE_METHODS:
            return True
        return type(obj).objects.managed_by(request.user).filter(pk=obj.pk).exists()


class ManagedViewSet(ScopedViewSet, viewsets.ModelViewSet[Any]):
    permission_classes = [OnlyAdminsChange]
    filterset_fields = ["home"]

    @transaction.atomic
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        if not self.may_create(request):
            self.permission_denied(request, "Only an admin can add to a home, and only the operator a home.")
        return super().create(request, *args, **kwargs)

    def may_create(self, request: Request) -> bool:
        return Home.objects.managed_by(signed_in(request)).exists()
