from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from frontend.security import allow_inline_styles
from wecare.accounts.api import ApiTokenViewSet
from wecare.alarms.api import AlarmViewSet, RuleViewSet
from wecare.falls.api import FallViewSet
from wecare.homes.api import views as homes
from wecare.ingest.api import IngestView
from wecare.runtime.health import healthz
from wecare.telemetry.api import ReadingViewSet

router = SimpleRouter(trailing_slash=False)
router.register("homes", homes.HomeViewSet)
router.register("rooms", homes.RoomViewSet)
router.register("residents", homes.ResidentViewSet)
router.register("sensors", homes.SensorViewSet)
router.register("gateways", homes.GatewayViewSet)
router.register("members", homes.MemberViewSet)
router.register("readings", ReadingViewSet)
router.register("rules", RuleViewSet)
router.register("alarms", AlarmViewSet)
router.register("falls", FallViewSet)
router.register("tokens", ApiTokenViewSet)

api = [
    path("ingest", IngestView.as_view(), name="ingest"),
    path("schema", SpectacularAPIView.as_view(), name="schema"),
    re_path(r"^docs/?$", allow_inline_styles(SpectacularSwaggerSplitView.as_view()), name="api-docs"),
    *router.urls,
]

urlpatterns = [
    path("healthz", healthz),
    path("api/v1/", include(api)),
    path("", include("frontend.urls")),
]
