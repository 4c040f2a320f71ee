"""On simulated stations, whose temperature is the periodic solution of the heat equation."""

from dataclasses import replace

import numpy as np
import pytest

from modeling.errors import InputError
from modeling.quality._waves import Wave, solar_hour
from modeling.quality.checks import Probe, Site, find_faults
from modeling.quality.records import DAY, HOUR, Record
from modeling.quality.thresholds import Thresholds

START = 18_262 * DAY
TIMES = START + np.arange(0, 200 * DAY, HOUR)
DAYS = (TIMES - START) / DAY
LONGITUDE = 90
DEPTHS = (0.05, 0.1, 0.2, 0.5, 1.0)
DIFFUSIVITY = 4e-7  # m²/s
DAMPING_DEPTH = np.sqrt(DIFFUSIVITY * DAY / np.pi)


def at(day):
    return START + day * DAY


def heat(depth, times=TIMES, mean=290):
    """At the surface the daily wave is 8 K and peaks at 14 h solar time."""
    since_peak = times + (LONGITUDE / 15 - 14) * HOUR
    total = np.full(len(times), float(mean))
    for days, amplitude in ((1, 8), (11, 2), (365, 6)):
        damping = depth / (DAMPING_DEPTH * np.sqrt(days))
        total += (
            amplitude * np.exp(-damping) * np.cos(2 * np.pi * since_peak / (days * DAY) - damping)
        )
    return total


def probe(key, depth, values, times=TIMES):
    return Probe(key, depth, Record(times, values))


def profile(times=TIMES, **changed):
    """Keys count from the top; `k1=values` replaces the readings of key 1."""
    return [probe(k, z, changed.get(f"k{k}", heat(z, times)), times) for k, z in enumerate(DEPTHS)]


def faults(thresholds=None, **parts):
    found = find_faults(Site(longitude=LONGITUDE, **parts), thresholds)
    for fault in found:
        assert fault.start <= fault.end
        assert fault.curves
        assert all(0 < len(each.record) <= 1500 for each in fault.curves)
    return found


def kinds(**parts):
    return [(each.kind, each.keys) for each in faults(**parts)]


def held(values, first_day, last_day):
    return np.where((first_day <= DAYS) & (last_day >= DAYS), values[first_day * 24], values)


def moisture(key=10, depth=0.05, change=0):
    return probe(key, depth, 0.3 - 0.0003 * DAYS + change)


NO_RAIN = probe(20, 0, np.zeros(len(TIMES)))


@pytest.mark.parametrize("step", [600, HOUR, 3 * HOUR])
def test_the_daily_wave_is_that_of_the_heat_equation(step):
    times = START + np.arange(0, 30 * DAY, step)
    wave = Wave.of(Record(times, heat(0.1, times)))
    damping = 0.1 / DAMPING_DEPTH
    assert np.median(wave.amplitudes) == pytest.approx(8 * np.exp(-damping), rel=0.06)
    assert solar_hour(wave.direction, LONGITUDE) == pytest.approx(
        14 + damping * 12 / np.pi, abs=0.05
    )


@pytest.mark.parametrize("step", [900, HOUR, 6 * HOUR, DAY])
def test_a_sound_station_with_a_gap_has_no_fault(step):
    times = START + np.r_[0 : 80 * DAY : step, 120 * DAY : 400 * DAY : step]
    assert kinds(temperature=profile(times)) == []


@pytest.mark.parametrize("key", range(5))
def test_a_stuck_week_is_found_at_any_depth(key):
    [fault] = faults(temperature=profile(**{f"k{key}": held(heat(DEPTHS[key]), 50, 57)}))
    assert (fault.kind, fault.keys, fault.start, fault.end) == ("stuck", (key,), at(50), at(57))
    assert "7.0 days" in fault.evidence


def test_a_threshold_decides_how_long_is_stuck():
    probes = profile(k0=held(heat(0.05), 50, 57))
    assert faults(Thresholds(stuck_temperature_days=8), temperature=probes) == []


def test_a_sensor_that_never_moved_is_stuck():
    assert kinds(temperature=[probe(0, 0.05, np.full(len(TIMES), 288))]) == [("stuck", (0,))]


def test_deep_soil_resting_on_one_digit_is_not_stuck():
    assert kinds(temperature=[probe(0, 1.5, heat(1.5).round(1))]) == []


def test_the_zero_curtain_is_not_stuck():
    curtain = np.where((DAYS > 50) & (DAYS < 90), 273.15, heat(0.05, mean=278))
    assert kinds(temperature=[probe(0, 0.05, curtain)]) == []


def test_moisture_is_stuck_if_the_soil_below_changes_but_not_in_frost():
    probes = [probe(10, 0.05, held(moisture().record.values, 50, 110))]
    assert kinds(moisture=probes) == []
    probes.append(moisture(11, 0.2, 0.05 * np.sin(DAYS / 9)))
    assert kinds(moisture=probes) == [("stuck", (10,))]
    assert kinds(moisture=probes, temperature=[probe(0, 0.05, heat(0.05, mean=255))]) == []


@pytest.mark.parametrize(("upper", "lower"), [(0, 1), (1, 2), (0, 4), (2, 3), (3, 4)])
def test_swapped_depths_are_one_fault_that_names_both(upper, lower):
    probes = profile(**{f"k{upper}": heat(DEPTHS[lower]), f"k{lower}": heat(DEPTHS[upper])})
    assert [each for each in kinds(temperature=probes) if each[0] != "zone"] == [
        ("swapped", (upper, lower))
    ]


def test_a_swap_states_the_ratio_of_the_waves():
    [fault] = faults(temperature=profile(k1=heat(0.2), k2=heat(0.1)))
    stated = float(fault.evidence.partition(" times")[0].split()[-1])
    assert stated == pytest.approx(np.exp(0.1 / DAMPING_DEPTH), rel=0.01)


def test_a_swap_at_a_visit_is_no_clock_jump_and_no_exposure():
    top, second = np.where(DAYS < 90, [heat(0.05), heat(0.2)], [heat(0.2), heat(0.05)])
    [fault] = faults(temperature=profile(k0=top, k2=second))
    assert (fault.kind, fault.keys, fault.start) == ("swapped", (0, 2), at(90))


@pytest.mark.parametrize(("hours", "word"), [(8, "ahead"), (-8, "behind")])
def test_a_record_in_the_wrong_zone_peaks_at_the_wrong_solar_time(hours, word):
    probes = [probe(k, z, heat(z), TIMES + hours * HOUR) for k, z in enumerate(DEPTHS)]
    [fault] = faults(temperature=probes)
    assert (fault.kind, fault.keys) == ("zone", ())
    assert f"{(14 + 0.05 / DAMPING_DEPTH * 12 / np.pi + hours) % 24:.1f} h" in fault.evidence
    assert word in fault.evidence


def test_an_offset_of_two_hours_needs_radiation_to_show():
    sun = 800 * np.maximum(np.cos(2 * np.pi * (TIMES / DAY + LONGITUDE / 360 - 0.5)), 0)
    assert kinds(temperature=profile(), radiation=probe(9, 0, sun)) == []
    late = [probe(0, 0.05, heat(0.05), TIMES + 2 * HOUR)]
    assert kinds(temperature=late) == []
    [fault] = faults(temperature=late, radiation=probe(9, 0, sun, TIMES + 2 * HOUR))
    assert "about 2 hours ahead" in fault.evidence


@pytest.mark.parametrize(("until", "end"), [(999, TIMES[-1]), (140, at(140))])
def test_a_clock_jump_lasts_until_it_is_undone(until, end):
    true_times = TIMES - 3 * HOUR * ((DAYS >= 80) & (until > DAYS))
    [fault] = faults(temperature=[probe(k, z, heat(z, true_times)) for k, z in enumerate(DEPTHS)])
    assert (fault.kind, fault.keys, fault.start, fault.end) == ("clock", (), at(80), end)
    assert "3.0 hours later" in fault.evidence


def test_soil_heaped_on_the_sensors_is_no_clock_jump():
    buried = [np.where(DAYS < 80, heat(z), heat(z + 0.08)) for z in DEPTHS]
    assert kinds(temperature=profile(**{f"k{k}": each for k, each in enumerate(buried)})) == []


def test_a_sensor_at_the_surface_is_exposed_until_it_is_put_back():
    out = np.where((DAYS >= 80) & (DAYS < 120), heat(0), heat(0.2))
    [fault] = faults(temperature=profile(k2=out))
    assert (fault.kind, fault.keys) == ("exposed", (2,))
    assert (fault.start, fault.end) == pytest.approx((at(80), at(120)), abs=DAY)


def test_a_harvest_that_enlarges_every_wave_exposes_no_sensor():
    shaded = [np.where(DAYS < 80, heat(z + 0.1), heat(z)) for z in DEPTHS]
    assert kinds(temperature=profile(**{f"k{k}": each for k, each in enumerate(shaded)})) == []


@pytest.mark.parametrize("size", [0.05, -0.05])
@pytest.mark.parametrize("rain", [NO_RAIN, None])
def test_a_step_without_rain(size, rain):
    [fault] = faults(moisture=[moisture(change=size * (DAYS >= 70)), moisture(11, 0.2)], rain=rain)
    assert (fault.kind, fault.keys, fault.end) == ("step", (10,), at(70))
    assert "0.050 m³/m³" in fault.evidence


def test_rain_other_depths_and_frost_explain_a_step():
    rise = 0.05 * (DAYS >= 70)
    wetted = [moisture(change=rise)]
    assert kinds(moisture=wetted, rain=NO_RAIN) == [("step", (10,))]
    assert kinds(moisture=wetted, rain=probe(20, 0, 0.01 * (DAYS == 70))) == []
    assert kinds(moisture=[*wetted, moisture(11, 0.1, rise)]) == []
    frost = [probe(0, 0.05, 273.15 + (DAYS - 70) / 20)]
    for change in (rise, -rise):
        assert kinds(moisture=[moisture(change=change)], temperature=frost, rain=NO_RAIN) == []


def test_a_spike_is_no_step():
    assert kinds(moisture=[moisture(change=0.1 * (DAYS == 70))], rain=NO_RAIN) == []


@pytest.mark.parametrize(("offset", "expected"), [(-0.06, [("step", (11, 10))]), (-0.01, [])])
def test_a_step_where_a_sensor_is_replaced(offset, expected):
    old = Probe(10, 0.05, moisture().record.between(START, at(70)))
    new = Probe(11, 0.05, moisture(change=offset).record.between(at(71), at(200)))
    assert kinds(moisture=[old, new]) == expected


def test_a_drift_is_the_sensor_that_leaves_all_the_others():
    days = np.arange(4 * 365)

    def seasons(key, depth, trend=0):
        values = 0.25 + 0.1 * np.exp(-depth) * np.sin(2 * np.pi * days / 365.25)
        return probe(key, depth, values + trend * days / 365, at(days))

    near = [seasons(30, 0.05)]
    [fault] = faults(moisture=[seasons(10, 0.05, 0.05), seasons(11, 0.5)], neighbours=near)
    assert (fault.kind, fault.keys) == ("drift", (10,))
    # The third year is the first that lies 0.08 above the first.
    assert fault.start == pytest.approx(at(2 * 365), abs=31 * DAY)
    wetter_years = [seasons(10, 0.05, 0.05), seasons(11, 0.5)]
    assert kinds(moisture=wetter_years, neighbours=[seasons(30, 0.05, 0.05)]) == []


def test_a_battery_that_fails_at_night():
    charging = np.sin(2 * np.pi * DAYS) > 0
    assert kinds(battery_voltage=[probe(40, 0, np.where(charging, 13.8, 12.5))]) == []
    volts = np.where(charging, 13.8, np.where(DAYS < 150, 12.5, 10.6))
    [fault] = faults(battery_voltage=[probe(40, 0, volts)])
    assert (fault.kind, fault.end) == ("battery", TIMES[-1])
    assert at(150) <= fault.start < at(151)
    assert "10.6 V" in fault.evidence


def test_a_battery_is_reported_before_it_is_empty():
    [fault] = faults(battery_level=[probe(41, 0, 0.86 - 0.003 * DAYS)])
    assert f"{(0.86 - 0.2) / 0.003 - 200:.0f} days left" in fault.evidence
    assert kinds(battery_level=[probe(41, 0, 0.9 - 0.001 * DAYS)]) == []


def everything(record, kelvin):
    warm = Record(record.seconds, record.values + kelvin)
    return {
        "temperature": [Probe(0, 0.05, warm), Probe(1, 0.1, warm)],
        "moisture": [Probe(2, 0.05, record), Probe(3, 0.05, record), Probe(4, 0.1, record)],
        "air_temperature": Probe(5, -2, warm),
        "radiation": Probe(6, 0, record),
        "rain": Probe(7, 0, record),
        "battery_voltage": [Probe(8, 0, record)],
        "battery_level": [Probe(9, 0, record)],
        "neighbours": [Probe(10, 0.05, record)],
    }


@pytest.mark.parametrize(
    "record",
    [
        Record([], []),
        Record([START], [0.3]),
        Record([START, START + HOUR], [0.3, 0.4]),
        Record([0, START], [0.3, 0.3]),
        Record(TIMES, np.full(len(TIMES), -9999)),
    ],
)
def test_too_little_to_judge_is_no_fault(record):
    assert kinds(**everything(record, 285)) == []


@pytest.mark.parametrize("seed", range(40))
def test_any_ragged_record_gives_well_formed_faults(seed):
    random = np.random.default_rng(seed)

    def ragged():
        count = random.choice([3, 30, 1500])
        step = random.choice([60, HOUR, 5 * HOUR, DAY, 9 * DAY])
        times = START + step * np.cumsum(random.choice([1, 2, 300], count, p=[0.97, 0.025, 0.005]))
        is_new = random.random(count) < random.choice([0, 0.01, 1])
        return Record(times, random.random(count + 1).round(2)[np.cumsum(is_new)])

    parts = {name: everything(ragged(), 285)[name] for name in everything(Record([], []), 0)}
    for name, scale, kelvin in (("temperature", 30, 265), ("moisture", 1, 0)):
        parts[name] = [
            replace(each, record=Record((r := ragged()).seconds, kelvin + scale * r.values))
            for each in parts[name]
        ]
    assert not any("nan" in each.evidence for each in faults(**parts))


def test_a_site_that_makes_no_sense_is_refused():
    with pytest.raises(InputError, match="longitude"):
        find_faults(Site(longitude=np.nan))
    with pytest.raises(InputError, match="key"):
        faults(temperature=[probe(0, 0.05, heat(0.05)), probe(0, 0.1, heat(0.1))])
