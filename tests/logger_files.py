"""Small made-up files in the loggers' formats."""

import io
from datetime import UTC, datetime, timedelta

from xlsxwriter import Workbook


def hours(count, start="2020-06-01 00:00", minutes=60):
    first = datetime.fromisoformat(start).replace(tzinfo=UTC)
    return [(first + timedelta(minutes=minutes * n)).replace(tzinfo=None) for n in range(count)]


def table(header, *rows):
    return "\n".join([header, *rows]) + "\n"


def wide(values, start="2020-06-01 00:00", header="time,SM05", minutes=60):
    times = hours(len(values), start, minutes)
    rows = (f"{time:%Y-%m-%d %H:%M},{value}" for time, value in zip(times, values, strict=True))
    return table(header, *rows)


def workbook(**sheets):
    content = io.BytesIO()
    with Workbook(content, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name.replace("_", " "))
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


def zentra(values, start="2020-06-01 00:00", times=None, logger="z6-1"):
    """ZENTRA Cloud's CSV, with the same moisture in ports 1 and 2, apart from a tenth."""
    times = times or hours(len(values), start)
    return table(
        f"{logger},Port1,Port1,Port2,Port7,Port8",
        f"# Records: {len(values)},5TM Moisture/Temp,5TM Moisture/Temp,EC-5,Battery,Barometer",
        "Timestamps, m³/m³ Water Content, °C Soil Temperature, m³/m³ Water Content,"
        " mV Battery Voltage, °C Logger Temperature",
        *(
            f"{time:%m/%d/%Y %I:%M:%S %p},{value},11.5,{value + 0.1:.3f},7500,31"
            for time, value in zip(times, values, strict=True)
        ),
    )


TOA5 = table(
    '"TOA5","Field","CR1000","77","OS","CPU:a.cr1","1","Hourly"',
    '"TIMESTAMP","RECORD","VWC_10cm_Avg","VWC_10cm_Std","T_10cm_Avg","PTemp_C","Rain_mm_Tot"',
    '"TS","RN","m^3/m^3","m^3/m^3","Deg C","Deg C","mm"',
    '"","","Avg","Std","Avg","Smp","Tot"',
    '"2020-06-01 00:00:00",1,0.21,0.001,11.5,31,0',
    '"2020-06-01 01:00:00",2,"NAN",0.001,7999,32,0.4',
)
EM50_TEXT = table(
    "Measurement Time\tPort 1 5TM Moisture/Temp m³/m³ VWC\tPort 1 5TM Moisture/Temp °C Temp",
    "05/31/20 11:00 PM\t0.210\t11.5",
    "06/01/20 12:00 AM\t* * * \t11.6",
).encode("latin-1")
HOBO = table(
    '"Plot Title: Field"',
    '"#","Date Time, GMT+02:00","Water Content, m³/m³ (LGR S/N: 5, SEN S/N: 6, LBL: 30 cm)",'
    '"Temp, °F (LGR S/N: 5, SEN S/N: 7, LBL: soil 1 meter)","End Of File (LGR S/N: 5)"',
    "1,05/31/20 11:00:00 PM,0.21,50,",
    "2,06/01/20 02:00:00 AM,0.22,59,",
    "3,06/01/20 02:10:00 AM,,,Logged",
)
TOMST = table(
    "0;2020.06.01 00:00;8;10,5;12,25;14;2000;202;0", "1;2020.06.01 00:15;8;11;12;14;1000;202;0"
)
USCRN = table(
    "12345 20200601 0100 20200531 1800 2.4 -108.97 40.24 11.0 12.0 13.0 10.0 0.5 300 3 0 0 0 0 C "
    "15.1 0 16.0 0 14.0 0 87 0 -99.000 0.15 0.2 0.25 0.3 9.0 8.0 7.0 6.0 -9999.0"
)
AMERIFLUX = table(
    "# Site: US-Abc",
    "TIMESTAMP_START,TIMESTAMP_END,SWC_1_1_1,TA_F,TA_F_QC,TA_ERA,PA,FC",
    "202006010000,202006010030,21.5,11,0,12,98.5,1",
    "202006010030,202006010100,-9999,12,2,12,98.6,1",
)
ZENTRA_WORKBOOK = workbook(
    Processed_Data_Config_1=[
        ["z6-9", "Port 1", "Port 2", "Port 2"],
        ["Records: 1", "TEROS 21", "TEROS 54", "TEROS 54"],
        [
            "Timestamp",
            " kPa Matric Potential",
            "15 cm m³/m³ Water Content",
            "30 cm m³/m³ Water Content",
        ],
        [hours(1, "2020-06-01 08:00")[0], -33.0, 0.21, 0.31],
    ],
    Raw_Data_Config_1=[
        ["z6-9", "Port 1"],
        ["Records: 1", "TEROS 21"],
        ["Timestamp", " kPa Matric Potential"],
        [hours(1, "2020-06-01 08:00")[0], 19651],
    ],
    Metadata=[
        ["Configuration", "Device Name", "z6-9"],
        ["", "Device Type", "ZL6"],
        ["Location", "Latitude", "33.5"],
        ["", "Longitude", "102.5"],
        ["", "Time Zone", "UTC+8"],
        ["Sensors", "Port #", 1],
        ["", "Serial Number", "T21-5"],
    ],
)
LONG = table(
    "station;time;variable;depth (cm);value",
    "A1;2020-06-01T00:00Z;VWC;5;0,21",
    "A1;2020-06-01T00:00Z;VWC;10;0,31",
    "A1;2020-06-01T00:00Z;soil temperature;5;11,5",
    "A1;2020-06-01T01:00Z;VWC;5;0,22",
)
STATION_LIST = table(
    "Network,Station,Latitude,Longitude,Elevation (m),Time zone",
    "NET,Sodankylä,67°21'36\"N,26.63 E,179,Europe/Helsinki",
    "NET,B 2,-33.5,W70 30,,-04:00",
)
