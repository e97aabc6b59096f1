from wecare.alarms.api.alarms import (
    AlarmDetailSerializer,
    AlarmSerializer,
    AlarmViewSet,
    DeliverySerializer,
    FeedbackSerializer,
    TimelineEntrySerializer,
    VerdictField,
)
from wecare.alarms.api.rules import RuleSerializer, RuleViewSet, StepSerializer, StepsField

__all__ = [
    "AlarmDetailSerializer",
    "AlarmSerializer",
    "AlarmViewSet",
    "DeliverySerializer",
    "FeedbackSerializer",
    "RuleSerializer",
    "RuleViewSet",
    "StepSerializer",
    "StepsField",
    "TimelineEntrySerializer",
    "VerdictField",
]
