from django.db import migrations

_SERIES = """
    project.slug AS project,
    network.name AS network,
    station.name AS station,
    station.id AS station_id,
    series.id AS series_id,
    series.variable,
    sensor.depth_from_m,
    sensor.depth_to_m,
    sensor.name AS sensor
"""
_UP_FROM_SERIES = """
JOIN networks_sensor AS sensor ON sensor.id = series.sensor_id
JOIN networks_station AS station ON station.id = sensor.station_id
JOIN networks_network AS network ON network.id = station.network_id
JOIN workspace_project AS project ON project.id = network.project_id
"""
_VIEWS = {
    "stations": """
        SELECT
            station.id AS station_id,
            project.slug AS project,
            network.name AS network,
            station.name AS station,
            station.position,
            ST_Y(station.position) AS latitude,
            ST_X(station.position) AS longitude,
            station.elevation_m,
            station.time_zone,
            station.land_cover,
            station.climate,
            network.simulated,
            network.licence,
            network.citation
        FROM networks_station AS station
        JOIN networks_network AS network ON network.id = station.network_id
        JOIN workspace_project AS project ON project.id = network.project_id
    """,
    # The codes are in the order of the bits of modeling.quality.ismn.Flag.
    "flagged_periods": f"""
        SELECT
            {_SERIES},
            to_timestamp(run.first) AS first_time,
            to_timestamp(run.last) AS last_time,
            (
                SELECT string_agg(code, ',' ORDER BY place)
                FROM unnest('{{C01,C02,C03,D01,D02,D03,D04,D05,D06,D07,D08,D09,D10,S01}}'::text[])
                    WITH ORDINALITY AS flag (code, place)
                WHERE run.mask & (1 << (place::int - 1)) <> 0
            ) AS soilbook_flags
        FROM networks_flagrun AS stored
        JOIN networks_series AS series ON series.id = stored.series_id
        {_UP_FROM_SERIES}
        CROSS JOIN LATERAL unnest(stored.starts, stored.ends, stored.masks) AS run (first, last, mask)
        WHERE run.mask <> 0
    """,
    "decisions": f"""
        SELECT
            decision.id AS decision_id,
            {_SERIES},
            decision.start AS first_time,
            decision."end" AS last_time,
            decision.verdict,
            decision.note,
            decision.created_at
        FROM networks_decision AS decision
        JOIN networks_series AS series
            ON series.sensor_id = decision.sensor_id AND series.variable = decision.variable
        {_UP_FROM_SERIES}
        WHERE decision.undone_at IS NULL
    """,
}


class Migration(migrations.Migration):
    dependencies = [("networks", "0005_quality")]

    operations = [
        migrations.RunSQL([f"CREATE VIEW {name} AS {query}"], [f"DROP VIEW {name}"])
        for name, query in _VIEWS.items()
    ]
