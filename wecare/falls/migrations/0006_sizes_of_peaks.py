from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("falls", "0005_backlog_windows"),
    ]

    operations = [
        migrations.AddField(
            model_name="window",
            name="peak_g",
            field=models.FloatField(null=True),
        ),
    ]
