from rest_framework import mixins, serializers

from wecare.homes.api.base import ScopedViewSet
from wecare.telemetry.models import Reading


class ReadingSerializer(serializers.ModelSerializer[Reading]):
    class Meta:
        model = Reading
        fields = ["sensor", "at", "value"]


class ReadingViewSet(mixins.ListModelMixin, ScopedViewSet):
    """What room sensors have reported, newest first."""

    queryset = Reading.objects.order_by("-at", "-pk")
    serializer_class = ReadingSerializer
    filterset_fields = {"sensor": ["exact"], "at": ["gte", "lt"]}
