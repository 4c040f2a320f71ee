from django.db import migrations

# lz4 packs readings as tightly as the default, several times faster. Not every server has it.
_COMPRESSION = """
DO $$
BEGIN
    IF EXISTS (
        SELECT FROM pg_settings
        WHERE name = 'default_toast_compression' AND 'lz4' = ANY (enumvals)
    ) THEN
        ALTER TABLE networks_readingmonth ALTER measured SET COMPRESSION lz4;
    END IF;
END $$
"""

_VIEW = """
CREATE VIEW readings AS
SELECT
    project.slug AS project,
    network.name AS network,
    station.name AS station,
    station.id AS station_id,
    series.id AS series_id,
    series.variable,
    sensor.depth_from_m,
    sensor.depth_to_m,
    sensor.name AS sensor,
    stored.month,
    (stored.month + (run.seconds_before + reading.place * run.step) * interval '1 second')
        AT TIME ZONE 'UTC' AS time,
    reading.value,
    stored.ismn_flags[run.flag_code + 1] AS ismn_flags,
    stored.provider_flags[run.flag_code + 1] AS provider_flags,
    run.imported_file_id
FROM networks_readingmonth AS stored
JOIN networks_series AS series ON series.id = stored.series_id
JOIN networks_sensor AS sensor ON sensor.id = series.sensor_id
JOIN networks_station AS station ON station.id = sensor.station_id
JOIN networks_network AS network ON network.id = station.network_id
JOIN workspace_project AS project ON project.id = network.project_id
CROSS JOIN LATERAL (
    SELECT
        run.*,
        sum(length) OVER (ORDER BY place) - length AS readings_before,
        sum(length * step) OVER (ORDER BY place) - length * step AS seconds_before
    FROM unnest(stored.run_lengths, stored.time_steps, stored.flag_codes, stored.imported_file_ids)
        WITH ORDINALITY AS run (length, step, flag_code, imported_file_id, place)
) AS run
CROSS JOIN LATERAL unnest(stored.measured[run.readings_before + 1 : run.readings_before + run.length])
    WITH ORDINALITY AS reading (value, place)
"""


class Migration(migrations.Migration):
    dependencies = [("networks", "0001_initial")]

    operations = [
        migrations.RunSQL([_COMPRESSION], migrations.RunSQL.noop),
        migrations.RunSQL([_VIEW], ["DROP VIEW readings"]),
    ]
