from django.urls import path

from frontend.reports import views

urlpatterns = [
    path("reports/", views.all_homes, name="reports"),
    path("reports/<str:export>", views.all_homes, name="reports"),
    path("homes/<int:pk>/report/", views.home, name="home-report"),
    path("homes/<int:pk>/report/<str:export>", views.home, name="home-report"),
    path("residents/<int:pk>/report/", views.resident, name="resident-report"),
    path("residents/<int:pk>/report/<str:export>", views.resident, name="resident-report"),
]
