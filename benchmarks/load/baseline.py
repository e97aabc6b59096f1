"""The baseline: one DRF POST, one INSERT and one Celery task for each chunk.

It is lean on purpose. It has no middleware and keeps its connections, and its task only screens the chunk.
"""

import os
import sys

import django
import environ
import numpy as np
import uvicorn
from celery import Celery
from django.conf import settings

from wecare.accounts.secrets import bearer, digest

database = environ.Env.db_url_config(os.environ["DATABASE_URL"])
settings.configure(
    ALLOWED_HOSTS=["127.0.0.1"],
    DATABASES={
        "default": database
        | ({"CONN_MAX_AGE": None} if "worker" in sys.argv else {"OPTIONS": {"pool": True}})
    },
    REST_FRAMEWORK={"DEFAULT_AUTHENTICATION_CLASSES": [], "UNAUTHENTICATED_USER": None},
    ROOT_URLCONF=__name__,
    SECRET_KEY="not used",
)
django.setup()

from django.core.asgi import get_asgi_application  # noqa: E402
from django.db import connection, models  # noqa: E402
from django.urls import path  # noqa: E402
from rest_framework import serializers  # noqa: E402
from rest_framework.decorators import api_view  # noqa: E402
from rest_framework.request import Request  # noqa: E402
from rest_framework.response import Response  # noqa: E402

celery = Celery(broker=os.environ["REDIS_URL"], fixups=[])
celery.conf.task_ignore_result = True


class Wearable(models.Model):  # noqa: DJ008
    token_digest = models.CharField(max_length=64, unique=True)

    class Meta:
        app_label = "baseline"


class Chunk(models.Model):  # noqa: DJ008
    wearable = models.ForeignKey(Wearable, models.CASCADE)
    t0 = models.FloatField()
    rate_hz = models.FloatField()
    acc = models.BinaryField()

    class Meta:
        app_label = "baseline"


class ChunkSerializer(serializers.Serializer):
    t0 = serializers.FloatField()
    rate_hz = serializers.FloatField()
    acc = serializers.ListField(child=serializers.ListField(child=serializers.FloatField()))


@celery.task(name="screen")
def screen(pk: int) -> bool:
    acc_g = np.frombuffer(Chunk.objects.get(pk=pk).acc, np.float32).reshape(-1, 3)
    return bool(np.linalg.norm(acc_g, axis=1).max() > 1.4)


@api_view(["POST"])
def ingest(request: Request) -> Response:
    wearable = Wearable.objects.get(token_digest=digest(bearer(request.headers["Authorization"])))
    (form := ChunkSerializer(data=request.data)).is_valid(raise_exception=True)
    values = form.validated_data | {"acc": np.array(form.validated_data["acc"], np.float32).tobytes()}
    screen.delay(Chunk.objects.create(wearable=wearable, **values).pk)
    return Response({"accepted": 1})


urlpatterns = [path("ingest", ingest)]

if __name__ == "__main__" and "worker" in sys.argv:
    celery.worker_main(["--quiet", "worker", "--pool=solo", "--without-gossip", "--without-mingle"])
elif __name__ == "__main__":
    with connection.schema_editor() as editor:
        editor.create_model(Wearable)
        editor.create_model(Chunk)
    Wearable.objects.create(token_digest=digest("token"))
    uvicorn.run(get_asgi_application(), port=int(sys.argv[1]), lifespan="off", log_level="error")
