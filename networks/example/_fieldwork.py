"""A simulated logger beside one station's probe, with a visit, samples and a fitted calibration."""

import tempfile
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from django.db import transaction

from networks import calibration, store
from networks.formats.ismn import SIMULATED
from networks.importing import ImportOptions, import_files
from networks.models import Event, Sample, Station, Visit
from networks.notebook.visits import NewEvent, record_event, save_visit
from networks.readings import Readings
from networks.targets import series_of
from networks.variables import SOIL_MOISTURE
from workspace.archives import Source
from workspace.editing import save_record

_SEED = 2023
_START, _VISIT = np.datetime64("2023-05-01T00:00:00"), np.datetime64("2023-06-10T03:00:00")
_CLOCK_AHEAD_OF_UTC = np.timedelta64(8, "h")
_RING_CM3, _DRY_G = 100, 112.0


def _toa5(truth: Readings, random: np.random.Generator) -> str:
    """A CS616 whose standard curve reads this soil too dry, and a battery that runs down."""
    by_curve = (truth.values - 0.02) / 1.12 + random.normal(0, 0.001, len(truth))
    period = (0.0063 + np.sqrt(0.0063**2 + 4 * 0.0007 * (by_curve + 0.0663))) / (2 * 0.0007)
    changed = np.where(truth.times > _VISIT, _VISIT, _START)
    volts = 12.9 - 0.03 * (truth.times - changed).astype(np.int64) / 86_400
    stamps = np.char.replace((truth.times + _CLOCK_AHEAD_OF_UTC).astype(str), "T", " ")
    lines = [
        f"TOA5,{SIMULATED},Simulated-CR1000,1001,OS,program,1,Hourly",
        "TIMESTAMP,PA_uS_5cm,BattV",
        "TS,uSec,Volts",
        ",Smp,Smp",
        *(f"{t},{p:.3f},{v:.2f}" for t, p, v in zip(stamps, period, volts, strict=True)),
    ]
    return "\n".join(lines) + "\n"


def _as_datetime(time: np.datetime64) -> datetime:
    return datetime.fromtimestamp(int(time.astype(np.int64)), UTC)


@transaction.atomic
def add_fieldwork(station: Station) -> None:
    if station.loggers.exists():
        return
    random = np.random.default_rng(_SEED)
    truth = store.read(series_of(station).filter(variable=SOIL_MOISTURE)[0], store.Period(_START))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "simulated-logger.dat")).write_text(_toa5(truth, random))
        sources, options = [Source(path, path.name)], ImportOptions(station=station.full_name)
        import_files(project=station.network.project, sources=sources, options=options)
    notes = "A simulated visit. The logger was read out and its battery changed."
    save_visit(visit := Visit(station=station, time=_as_datetime(_VISIT), notes=notes), user=None)
    record_event(visit, NewEvent(kind=Event.Kind.BATTERY, logger=station.loggers.get()), user=None)
    probe = station.sensors.get(series__signal="cs616_period")
    for row in np.argsort(truth.values)[np.linspace(0, len(truth) - 1, 8).astype(int)]:
        water_g = round(_RING_CM3 * float(truth.values[row] + random.normal(0, 0.008)), 1)
        time, masses = _as_datetime(truth.times[row]), {"wet_g": _DRY_G + water_g, "dry_g": _DRY_G}
        save_record(
            Sample(sensor=probe, time=time, volume_cm3=_RING_CM3, note="Simulated", **masses),
            user=None,
        )
    fitted = calibration.fit_samples(probe).as_calibration(probe, None, None)
    calibration.add_calibration(fitted, user=None)
