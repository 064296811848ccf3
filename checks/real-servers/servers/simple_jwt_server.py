"""Django REST framework with Simple JWT's own views, rotation and the blacklist app."""

import secrets
from datetime import timedelta
from wsgiref.simple_server import make_server

import django
from django.conf import settings

settings.configure(
    SECRET_KEY=secrets.token_hex(),
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    USE_TZ=True,
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
    INSTALLED_APPS=[
        "django.contrib.auth",
        "django.contrib.contenttypes",
        "rest_framework",
        "rest_framework_simplejwt.token_blacklist",
    ],
    REST_FRAMEWORK={
        "DEFAULT_AUTHENTICATION_CLASSES": [
            "rest_framework_simplejwt.authentication.JWTAuthentication"
        ],
        "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    },
    SIMPLE_JWT={"ROTATE_REFRESH_TOKENS": True, "BLACKLIST_AFTER_ROTATION": True},
)
django.setup()

# These modules read the settings as they load.
from django.contrib.auth.models import User
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.urls import path
from rest_framework.decorators import api_view, permission_classes
from rest_framework.permissions import AllowAny, IsAdminUser
from rest_framework.response import Response
from rest_framework_simplejwt import views
from rest_framework_simplejwt.token_blacklist.models import BlacklistedToken, OutstandingToken
from rest_framework_simplejwt.tokens import AccessToken


@api_view(["GET"])
def user(request):
    groups = [group.name for group in request.user.groups.all()]
    return Response({"username": request.user.username, "groups": groups})


@api_view(["GET", "POST"])
def me(request):
    return Response({"me": request.user.username})


@api_view(["GET"])
@permission_classes([IsAdminUser])
def admin(request):
    return Response({"me": request.user.username})


@api_view(["POST"])
@permission_classes([AllowAny])
def control(request):
    live = OutstandingToken.objects.filter(blacklistedtoken=None)
    if "lifetimeS" in request.data:
        AccessToken.lifetime = timedelta(seconds=request.data["lifetimeS"])
    if request.data.get("isRevoked"):
        for token in live.all():
            BlacklistedToken.objects.create(token=token)
    return Response({"sessions": live.count()})


urlpatterns = [
    path("api/token/", views.TokenObtainPairView.as_view()),
    path("api/token/refresh/", views.TokenRefreshView.as_view()),
    path("api/token/blacklist/", views.TokenBlacklistView.as_view()),
    path("api/user/", user),
    path("api/me", me),
    path("api/admin", admin),
    path("control", control),
]

call_command("migrate", verbosity=0)
User.objects.create_user("alice", password="right-horse").groups.create(name="editor")

# One thread, because the database in memory belongs to its connection.
server = make_server("127.0.0.1", 0, get_wsgi_application())
print(f"Listening on {server.server_port}", flush=True)
server.serve_forever()
