import math

import django_filters
from rest_framework import mixins, serializers

from wecare.heart.models import Segment, Strip
from wecare.homes.api.base import ScopedViewSet


class SegmentSerializer(serializers.ModelSerializer[Segment]):
    class Meta:
        model = Segment
        fields = ["sensor", "at", "quality", "bpm"]


class SegmentViewSet(mixins.ListModelMixin, ScopedViewSet):
    """The signal quality and heart rate of each ten seconds of ECG, newest first."""

    queryset = Segment.objects.exclude(at=None).order_by("-at", "-pk")
    serializer_class = SegmentSerializer
    filterset_fields = {"sensor": ["exact"], "quality": ["exact"], "at": ["gte", "lt"]}


class StripSerializer(serializers.ModelSerializer[Strip]):
    alarm = serializers.IntegerField(source="fall.alarm_id")

    class Meta:
        model = Strip
        fields = ["id", "fall", "alarm", "bpm_before", "bpm_after"]


class StripDetailSerializer(StripSerializer):
    starts_s = serializers.FloatField(help_text="Counted from the impact.")
    values = serializers.SerializerMethodField(help_text="In µV, with null for a sample that never arrived.")

    class Meta(StripSerializer.Meta):
        fields = [*StripSerializer.Meta.fields, "starts_s", "rate_hz", "values"]

    def get_values(self, strip: Strip) -> list[int | None]:
        return [None if math.isnan(uv) else int(uv) for uv in strip.ecg.uv.tolist()]


class StripFilter(django_filters.FilterSet):
    fall = django_filters.NumberFilter("fall", min_value=0, max_value=10**18)
    alarm = django_filters.NumberFilter("fall__alarm", min_value=0, max_value=10**18)


class StripViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ScopedViewSet):
    """The ECG around falls. A single strip comes with its samples. It is not for diagnosis."""

    queryset = Strip.objects.select_related("fall").order_by("-fall__occurred_at", "-pk")
    filterset_class = StripFilter

    def get_serializer_class(self) -> type[StripSerializer]:
        return StripSerializer if self.action == "list" else StripDetailSerializer
