from django.db import migrations

# Wrapped, since a view can only gain columns at its end.
_FORWARD = (
    "ALTER VIEW readings RENAME TO networks_unnested_reading",
    """
    CREATE VIEW readings AS
    SELECT reading.*, series.signal
    FROM networks_unnested_reading AS reading
    JOIN networks_series AS series ON series.id = reading.series_id
    """,
)
_BACK = ("DROP VIEW readings", "ALTER VIEW networks_unnested_reading RENAME TO readings")


class Migration(migrations.Migration):
    dependencies = [("networks", "0003_notebook")]

    operations = [migrations.RunSQL(_FORWARD, _BACK)]
