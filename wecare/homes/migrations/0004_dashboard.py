from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("homes", "0003_escalation"),
    ]

    operations = [
        migrations.AddField(
            model_name="resident",
            name="care_notes",
            field=models.TextField(
                blank=True, help_text="What someone who comes to help should know.", max_length=2000
            ),
        ),
    ]
