from rest_framework import mixins, serializers

from wecare.early_warnings.models import EarlyWarning
from wecare.homes.api.base import ScopedViewSet


class EarlyWarningSerializer(serializers.ModelSerializer[EarlyWarning]):
    class Meta:
        model = EarlyWarning
        fields = ["id", "sensor", "resident", "alarm", "occurred_at", "direction", "detector", "score"]


class EarlyWarningViewSet(mixins.ListModelMixin, ScopedViewSet):
    """Gateways' warnings before an impact, newest first. They raise no alarm."""

    queryset = EarlyWarning.objects.order_by("-occurred_at", "-pk")
    serializer_class = EarlyWarningSerializer
    filterset_fields = {
        "sensor": ["exact"],
        "resident": ["exact"],
        "alarm": ["exact", "isnull"],
        "occurred_at": ["gte", "lt"],
    }
