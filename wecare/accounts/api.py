from typing import Any

from django.db.models import QuerySet
from rest_framework import mixins, serializers, viewsets

from wecare.accounts.access import issue_api_token, revoke_api_token
from wecare.accounts.authentication import signed_in
from wecare.accounts.models import ApiToken


class ApiTokenSerializer(serializers.ModelSerializer[ApiToken]):
    token = serializers.CharField(
        read_only=True, default=None, allow_null=True, help_text="Shown once, when it is made."
    )

    class Meta:
        model = ApiToken
        fields = ["id", "name", "created_at", "token"]

    def create(self, validated_data: dict[str, Any]) -> ApiToken:
        token, secret = issue_api_token(signed_in(self.context["request"]), validated_data["name"])
        vars(token)["token"] = secret
        return token


class ApiTokenViewSet(
    mixins.ListModelMixin,
    mixins.CreateModelMixin,
    mixins.DestroyModelMixin,
    viewsets.GenericViewSet[ApiToken],
):
    """Your own API tokens. A token can do whatever you can."""

    queryset = ApiToken.objects.filter(revoked_at=None)
    serializer_class = ApiTokenSerializer

    def get_queryset(self) -> QuerySet[ApiToken]:
        return super().get_queryset().filter(user=self.request.user.pk)

    def perform_destroy(self, instance: Any) -> None:
        revoke_api_token(instance)
