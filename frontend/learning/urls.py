from django.urls import path

from frontend.learning import adaptations, overview, recordings, shadows
from wecare.falls import holds

urlpatterns = [
    path("homes/<int:pk>/learning/", overview.page, name="home-learning"),
    path("homes/<int:pk>/learning/corpus.zip", overview.download, name="corpus-download"),
    path("residents/<int:pk>/adaptations/", adaptations.page, name="adaptations"),
    path("residents/<int:pk>/adaptations/propose/", adaptations.propose, name="adaptation-propose"),
    path("adaptations/<int:pk>/apply/", adaptations.apply, name="adaptation-apply"),
    path("adaptations/<int:pk>/undo/", adaptations.undo, name="adaptation-undo"),
    path("homes/<int:pk>/recordings/new/", recordings.start, name="recording-start"),
    path("recordings/<int:pk>/", recordings.page, name="recording"),
    path("recordings/<int:pk>/stop/", recordings.end_hold, {"how": holds.cut_short}, name="recording-stop"),
    path("recordings/<int:pk>/fine/", recordings.end_hold, {"how": holds.answer}, name="recording-fine"),
    path("recordings/<int:pk>/hurt/", recordings.end_hold, {"how": holds.give_up}, name="recording-hurt"),
    path("recordings/<int:pk>/discard/", recordings.discard, name="recording-discard"),
    path("homes/<int:pk>/shadows/new/", shadows.start, name="shadow-start"),
    path("shadows/<int:pk>/", shadows.page, name="shadow"),
    path("shadows/<int:pk>/end/", shadows.end, name="shadow-end"),
    path("shadows/<int:pk>/promote/", shadows.promote, name="shadow-promote"),
]
