from datetime import UTC, datetime

import pytest

from networks import calibration
from networks.analysis.options import TeffOptions
from networks.analysis.teff import target_teff
from networks.models import Calibration, Report, Sample, Sensor, Series
from networks.plots import overview_plot
from networks.report import fingerprint_of, is_out_of_date
from tests.logger_files import wide
from workspace.editing import save_record
from workspace.errors import UserError

TOP = "soil_moisture", 0.05


def at(hour, minute=0):
    return datetime(2020, 6, 1, hour, minute, tzinfo=UTC)


def calibrate(method="polynomial", **details):
    sensor = Series.objects.filter(variable="soil_moisture").first().sensor
    return calibration.add_calibration(
        Calibration(sensor=sensor, method=method, **details), user=None
    )


def test_versions_hold_by_period_over_untouched_values(put, stored, station):
    put(wide([0.1, 0.2, 0.3]))
    calibrate(coefficients=[0.01, 1])
    second = calibrate(coefficients=[0, 0, 2], start=at(1), end=at(2))
    assert (second.version, list(stored()[TOP].values())) == (2, [0.11, 0.08, 0.31])
    assert list(stored(raw=True)[TOP].values()) == [0.1, 0.2, 0.3]
    assert overview_plot([station]).traces[0].values == [pytest.approx(0.5 / 3, abs=1e-6)]
    calibration.withdraw_calibration(second, user=None)
    assert list(stored()[TOP].values()) == [0.11, 0.21, 0.31]
    assert put(wide([0.1, 0.2, 0.3])).repeated == 3


def test_teff_uses_the_calibrated_moisture(put, load, target):
    header = "time,SM05,SM20,ST05,ST20"
    put(wide(["0.1,0.2,20,10"], header=header))
    calibrate(coefficients=[0.2, 1])
    load(
        {"a.csv": wide(["0.3,0.2,20,10"], header=header)},
        station="NET/B",
        position="1,1",
        timezone="UTC",
    )
    calibrated, wet = (
        target_teff(target(name), TeffOptions()).teff_k for name in ("NET/A1", "NET/B")
    )
    assert calibrated == pytest.approx(wet)


@pytest.mark.parametrize(
    ("unit", "raw", "moisture"),
    [("permittivity", 20, 0.3454), ("5tm_count", 500, 0.1883), ("cs616_period", 25, 0.2137)],
)
def test_a_signal_is_read_through_its_standard_curve(put, exported, unit, raw, moisture):
    put(wide([raw]), columns={"SM05": f"soil_moisture:{unit}"})
    (row,), (as_imported,) = exported(), exported(raw=True)
    assert (float(row["value"]), row["unit"]) == (pytest.approx(moisture), "m3/m3")
    assert (float(as_imported["value"]), as_imported["unit"]) == (raw, unit)
    calibrate(coefficients=[0, 2])
    assert float(exported()[0]["value"]) == pytest.approx(2 * moisture)
    calibrate(coefficients=[0, 0.001], input="raw")
    assert float(exported()[0]["value"]) == raw / 1000


def test_the_cs616_is_corrected_with_the_temperature_beside_it(put, stored):
    put(wide(["25,10", "25,"], header="time,PA_5cm (uSec),ST05"))
    calibrate("cs616", corrects_temperature=True)
    corrected = -0.0663 - 0.0063 * 25.76 + 0.0007 * 25.76**2
    assert list(stored()[TOP].values()) == pytest.approx([corrected, 0.2137])


def test_counts_never_join_a_series_of_moisture(put):
    put(wide([0.2]))
    file = put(wide([500], "2020-06-02"), columns={"SM05": "soil_moisture:5tm_count"})
    assert "one series cannot hold both" in file.warnings[0]


@pytest.mark.parametrize(
    "wrong",
    [
        {"method": "topp"},
        {"coefficients": [1]},
        {"coefficients": [0, "1"]},
        {"coefficients": [0, 1], "start": at(2), "end": at(1)},
    ],
)
def test_a_calibration_that_cannot_apply_is_refused(put, wrong):
    put(wide([0.2]))
    with pytest.raises(UserError):
        calibrate(**wrong)


def test_a_fit_finds_the_line_that_made_the_samples(put, stored):
    put(wide([0.1, 0.2, 0.3]))
    sensor = Sensor.objects.get()
    # 0.05 + 0.5 x: by volume, by density, as stated, and one far from any reading.
    for time, weighed in (
        (at(0, 10), {"wet_g": 160, "dry_g": 150, "tare_g": 30, "volume_cm3": 100}),
        (at(0, 50), {"wet_g": 130, "dry_g": 120, "tare_g": 20, "bulk_density_g_cm3": 1.5}),
        (at(2), {"stated_m3m3": 0.2}),
        (at(9), {"stated_m3m3": 0.6}),
    ):
        save_record(Sample(sensor=sensor, time=time, **weighed), user=None)
    fit = calibration.fit_samples(sensor)
    assert (*fit.coefficients, fit.leave_one_out_rmse) == pytest.approx((0.05, 0.5, 0), abs=1e-12)
    fitted = calibration.add_calibration(fit.as_calibration(sensor, None, None), user=None)
    assert list(stored()[TOP].values()) == [0.1, 0.15, 0.2]
    assert calibration.fit_samples(sensor) == fit
    assert not calibration.fit_is_out_of_date(Calibration.objects.get())
    put(wide([0.4], "2020-06-01 09:00"))
    assert calibration.fit_is_out_of_date(fitted)
    with pytest.raises(UserError, match="needs 4 samples"):
        calibration.fit_samples(sensor, shape="quadratic", end=at(3))


@pytest.mark.parametrize(
    "change",
    [
        lambda: calibrate(coefficients=[0, 1.1]),
        lambda: calibration.withdraw_calibration(Calibration.objects.get(), user=None),
        lambda: Sensor.objects.update(depth_to_m=0.07),
    ],
)
def test_a_report_from_before_a_change_is_out_of_date(put, station, change):
    put(wide([0.2]))
    calibrate(coefficients=[0, 1.2])
    report = Report(network=station.network, fingerprint=fingerprint_of(station.network))
    assert not is_out_of_date(report)
    change()
    assert is_out_of_date(report)
