from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("alarms", "0003_escalation"),
    ]

    operations = [
        migrations.AddField(
            model_name="alarm",
            name="cause",
            field=models.CharField(
                blank=True,
                choices=[
                    ("tripped", "Tripped or slipped"),
                    ("unwell", "Felt dizzy or unwell"),
                    ("transfer", "Getting up or sitting down"),
                    ("dropped", "The wearable was dropped or taken off"),
                    ("sat_down", "Sat or lay down hard"),
                    ("cooking", "Cooking or steam"),
                    ("by_mistake", "Pressed by mistake, or tested"),
                    ("routine", "Out, asleep or with a visitor"),
                    ("device", "A device was at fault"),
                    ("other", "Something else"),
                ],
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="timelineentry",
            name="event",
            field=models.CharField(
                choices=[
                    ("raised", "Raised"),
                    ("repeated", "Repeated"),
                    ("got_up", "Got Up"),
                    ("still_down", "Still Down"),
                    ("cleared", "Cleared"),
                    ("check_in", "Check In"),
                    ("located", "Located"),
                    ("note", "Note"),
                    ("sent", "Sent"),
                    ("not_sent", "Not Sent"),
                    ("acknowledged", "Acknowledged"),
                    ("expired", "Expired"),
                    ("resolved", "Resolved"),
                    ("judged", "Judged"),
                ],
                max_length=20,
            ),
        ),
    ]
