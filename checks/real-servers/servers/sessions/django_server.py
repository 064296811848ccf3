"""Django's own LoginView, LogoutView and CSRF middleware, with REST framework's session login."""

import os
import secrets
from wsgiref.simple_server import make_server

import django
from django.conf import settings
from django.http import HttpResponse

SETUP = os.environ.get("SETUP")
# The manual's line for a server whose CSRF token is in no cookie that the app can read.
META = '<meta name="csrf-token" content="{{ csrf_token }}">' if SETUP == "csrf-in-session" else ""

settings.configure(
    LOGIN_REDIRECT_URL="/api/user?format=json" if SETUP == "sends-users-on" else "/accounts/profile/",
    CSRF_USE_SESSIONS=SETUP == "csrf-in-session",
    SECRET_KEY=secrets.token_hex(),
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
    INSTALLED_APPS=[
        "django.contrib.auth",
        "django.contrib.contenttypes",
        "django.contrib.sessions",
        "rest_framework",
    ],
    MIDDLEWARE=[
        f"{__name__}.allow_the_app",
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "OPTIONS": {
                "loaders": [
                    (
                        "django.template.loaders.locmem.Loader",
                        {
                            "registration/login.html": META + "<form>{% csrf_token %}{{ form }}</form>",
                            "registration/logged_out.html": "<p>Logged out</p>",
                        },
                    )
                ]
            },
        }
    ],
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
    REST_FRAMEWORK={"DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"]},
)
django.setup()

# These modules read the settings as they load.
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.http import JsonResponse
from django.urls import include, path
from django.views.decorators.csrf import ensure_csrf_cookie
from rest_framework.decorators import api_view, permission_classes
from rest_framework.exceptions import ValidationError
from rest_framework.permissions import IsAdminUser
from rest_framework.response import Response


def allow_the_app(get_response):
    """CORS, for the checks in which the app has another origin."""

    def middleware(request):
        response = HttpResponse() if request.method == "OPTIONS" else get_response(request)
        response["Access-Control-Allow-Origin"] = os.environ["APP_ORIGIN"]
        response["Access-Control-Allow-Credentials"] = "true"
        response["Access-Control-Allow-Headers"] = "Content-Type, X-CSRFToken"
        return response

    return middleware


@api_view(["GET"])
def user(request):
    return Response({"id": request.user.id, "name": request.user.username})


@api_view(["GET", "POST"])
def me(request):
    return Response({"me": request.user.username})


@api_view(["GET"])
@permission_classes([IsAdminUser])
def admin(request):
    return Response({})


@api_view(["POST"])
def invalid(request):
    raise ValidationError({"title": "This field is required."})


urlpatterns = [
    # A login leads on to /accounts/profile/, which by default is a page that says 404.
    path("accounts/", include("django.contrib.auth.urls")),
    path("api/user", user),
    path("api/me", me),
    path("api/admin", admin),
    path("api/invalid", invalid),
    path("api/forgot", lambda request: JsonResponse({"me": "anyone"})),
]

if SETUP == "sends-users-on":
    # A redirect has no form, and so would set no CSRF cookie.
    view = ensure_csrf_cookie(LoginView.as_view(redirect_authenticated_user=True))
    urlpatterns.insert(0, path("accounts/login/", view))

call_command("migrate", verbosity=0)
for name in ["alice", "bob"]:
    User.objects.create_user(name, password="right-horse")

# One thread, because the database in memory belongs to its connection.
server = make_server("127.0.0.1", 0, get_wsgi_application())
print(f"Listening on {server.server_port}", flush=True)
server.serve_forever()
