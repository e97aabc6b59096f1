from django.db import migrations
from django.db.models import OuterRef, Subquery


def copy_from_wearables(apps, schema_editor):
    wearable = apps.get_model("homes", "Sensor").objects.filter(pk=OuterRef("sensor"))
    apps.get_model("falls", "Fall").objects.filter(sensor__isnull=False).update(
        position=Subquery(wearable.values("position")), up_axis=Subquery(wearable.values("up_axis"))
    )


class Migration(migrations.Migration):
    dependencies = [("falls", "0003_learning")]

    operations = [migrations.RunPython(copy_from_wearables, migrations.RunPython.noop)]
