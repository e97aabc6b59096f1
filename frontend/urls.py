from allauth.account import views as account
from django.urls import include, path, re_path

from frontend.views import alarms, answering, cameras, homes, overview, sign_in
from wecare.alarms.contacts import TOKEN

urlpatterns = [
    path("", overview.overview, name="overview"),
    path("alarms/", alarms.history, name="history"),
    path("review/", alarms.history, name="feedback"),
    path("alarms/<int:pk>/", alarms.alarm, name="alarm"),
    path("alarms/<int:pk>/acknowledge/", alarms.acknowledge, name="acknowledge"),
    path("alarms/<int:pk>/resolve/", alarms.resolve, name="resolve"),
    path("alarms/<int:pk>/verdict/", alarms.give_verdict, name="verdict"),
    re_path(rf"^a/(?P<token>{TOKEN})$", answering.answer, name="answer"),
    path("homes/<int:pk>/", homes.home, name="home"),
    path("sensors/<int:pk>/", homes.sensor, name="sensor"),
    path("new-sensors/<int:pk>/", homes.adopt, name="adopt"),
    path("residents/<int:pk>/away/", homes.away, name="away"),
    path("residents/<int:pk>/back/", homes.come_back, name="come-back"),
    path("rules/<int:pk>/snooze/", homes.snooze, name="snooze"),
    path("cameras/<int:pk>/", cameras.camera, name="camera"),
    path("", include("frontend.views.demo")),
    path("", include("frontend.resident.urls")),
    path("", include("frontend.views.push")),
    path("", include("frontend.manage.urls")),
    path("", include("frontend.reports.urls")),
    path("", include("frontend.account.urls")),
    path("sign-in/<str:secret>/", sign_in.by_link, name="sign-in-link"),
    # Not all of allauth's pages: nobody signs up, and homes know a user by an address that must not change.
    path("accounts/login/", account.login, name="account_login"),
    path("accounts/logout/", account.logout, name="account_logout"),
    path("accounts/inactive/", account.account_inactive, name="account_inactive"),
    path("accounts/password/change/", account.password_change, name="account_change_password"),
    path("accounts/password/set/", account.password_set, name="account_set_password"),
    path("accounts/password/reset/", account.password_reset, name="account_reset_password"),
    path("accounts/password/reset/done/", account.password_reset_done, name="account_reset_password_done"),
    path(
        "accounts/password/reset/key/done/",
        account.password_reset_from_key_done,
        name="account_reset_password_from_key_done",
    ),
    re_path(
        r"^accounts/password/reset/key/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        account.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
]
