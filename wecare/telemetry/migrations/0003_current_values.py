from django.db import migrations, models
from django.utils import timezone


def fill_current_values(apps, schema_editor):
    readings = apps.get_model("telemetry", "Reading").objects
    latest = readings.filter(sensor=models.OuterRef("pk"), at__lte=timezone.now()).order_by("-at", "-pk")
    apps.get_model("telemetry", "Feed").objects.update(
        value=models.Subquery(latest.values("value")[:1]), value_at=models.Subquery(latest.values("at")[:1])
    )


class Migration(migrations.Migration):
    dependencies = [("telemetry", "0002_whole_home")]
    operations = [migrations.RunPython(fill_current_values, migrations.RunPython.noop)]
