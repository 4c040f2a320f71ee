from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from django.db import connection

from networks import plots, store
from networks.flags import Flags
from networks.importing import import_files
from networks.models import Series
from networks.readings import Readings, stamps
from tests.ismn_files import stm, write
from workspace.archives import Source


@pytest.fixture
def series(load):
    load(stm([0.2], start="1969-01-01T00:00"))
    return Series.objects.get()


def hourly(values, start="2005-01-01"):
    times = np.datetime64(start, "s") + 3600 * np.arange(len(values))
    return Readings(times, np.array(values), np.zeros(len(values), np.int32), [Flags("G", "")])


def test_irregular_readings_come_back_exactly_by_code_and_by_sql(series):
    random = np.random.default_rng(3)
    times = np.datetime64("1969-11-20", "s") + random.choice(200 * 86_400, 500, replace=False)
    flags = [Flags("G", "M"), Flags("C03,D10", 'a "b"'), Flags("U", "")]
    offered = Readings(times, random.normal(size=500), random.integers(0, 3, 500, np.int32), flags)
    for part in (offered[:300], offered[200:]):
        store.add(series, part, imported_file_id=7)

    expected = offered[np.argsort(times)]
    rows = [
        (time, value, *flags[code][:2])
        for time, value, code in zip(
            expected.times.tolist(), expected.values, expected.flag_codes, strict=True
        )
    ]
    found = store.read(series, store.Period(start=times.min()))
    assert (found.times == expected.times).all()
    assert (found.values == expected.values).all()
    assert [found.flags[code] for code in found.flag_codes] == [Flags(*row[2:]) for row in rows]
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL TIME ZONE 'Asia/Kathmandu'")
        cursor.execute(
            "SELECT time AT TIME ZONE 'UTC', value, ismn_flags, provider_flags FROM readings "
            "WHERE imported_file_id = 7 ORDER BY time"
        )
        assert cursor.fetchall() == rows
    assert (series.count, series.good_count) == (501, 1 + np.sum(offered.flag_codes != 1))


def test_a_period_includes_its_start_and_not_its_end(series):
    store.add(series, hourly(np.arange(2000.0)), imported_file_id=1)
    period = store.Period(
        np.datetime64("2005-01-31T23:00:00"), np.datetime64("2005-02-01T02:00:00")
    )
    assert store.read(series, period).values.tolist() == [743, 744, 745]


def test_daily_means_leave_out_flagged_readings(load):
    load(stm([0.1, 0.3, 0.9, 0.9, 0.5], flags=["G", "U", "D06", "D06", "G"], minutes=12 * 60))
    days, means = store.daily_means(Series.objects.get())
    assert (days.astype(str).tolist(), means.tolist()) == (["2020-06-01", "2020-06-03"], [0.2, 0.5])


def test_a_plot_of_fifteen_years_is_small_and_shows_every_spike_and_gap(series):
    readings = hourly(0.3 + 0.01 * np.sin(np.arange(131_000) / 50))
    spikes = {17: 0.9, 60_001: 0.0, 60_003: 0.8, 130_998: 0.7}
    readings.values[list(spikes)] = list(spikes.values())
    store.add(series, readings[np.r_[:90_000, 92_000:131_000]], imported_file_id=1)
    period = store.Period(start=readings.times[0])
    (trace,) = plots.station_plot(series.sensor.station, "soil_moisture", period).traces
    shown = dict(zip(trace.times, trace.values, strict=True))
    assert len(trace.times) < 1500
    assert [shown[time] for time in stamps(readings.times[list(spikes)])] == list(spikes.values())
    assert trace.values.count(None) == 1
    assert sum(map(len, parts := list(store.read_in_parts(series)))) == series.count
    assert len(parts) > 1


@pytest.mark.django_db(transaction=True)
def test_simultaneous_imports_store_each_reading_once(project, tmp_path):
    def run(number):
        ((name, content),) = stm([None] * 500 * number + [0.2] * 1000).items()
        try:
            source = Source(write(tmp_path / str(number), content), name)
            return import_files(project=project, sources=[source]).added
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(run, range(4))) == 2500
    assert len(store.read(Series.objects.get())) == 2500
