from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("telemetry", "0003_current_values"),
    ]

    operations = [
        migrations.AddField(
            model_name="feed",
            name="gravity_g",
            field=models.JSONField(help_text="A wearable's mean over its latest second.", null=True),
        ),
        migrations.AddField(
            model_name="feed",
            name="moved_at",
            field=models.DateTimeField(null=True),
        ),
    ]
