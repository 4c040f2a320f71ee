import io
from datetime import UTC, datetime
from unittest.mock import patch
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workspace.errors import FileError
from workspace.spreadsheets import as_text, as_typed
from workspace.tables import (
    Oddities,
    StampReader,
    _delimited,
    find_header,
    open_tables,
    read_numbers,
    to_utc,
)
from workspace.tables._chunks import EvenChunk


def seconds(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp())


def read(cells, **options):
    (reader := StampReader()).feed(cells)
    return reader.finish(**options)


@pytest.mark.parametrize(
    "cell",
    [
        *("2018-03-24 13:30", "2018-03-24T13:30:00.000", "2018/3/24 1:30 pm", "2018.03.24 13.30"),
        *("24.03.2018 13:30", "24/03/2018 13h30", "3/24/2018 1:30:00 PM", "24-Mar-18 13:30"),
        *("March 24, 2018 1:30 PM", "Sat Mar 24 13:30:00 2018", "24 mars 2018 13:30"),
        *("201803241330", "20180324 1330", "20180324T133000", "2018年3月24日 13:30"),
        *("43183.5625", "1521898200", " 2018-03-24  13:30 ", "２０１８-03-24 13:30"),
    ],
)
def test_every_spelling_of_a_time_is_that_time(cell):
    stamps = read([cell])
    assert (stamps.is_valid[0], stamps.seconds[0]) == (True, seconds("2018-03-24 13:30"))


@pytest.mark.parametrize(
    ("cell", "time"),
    [("2018-03-24 12:05 AM", "2018-03-24 00:05"), ("2018-03-24 24:00", "2018-03-25 00:00")],
)
def test_midnight_belongs_to_the_right_day(cell, time):
    assert read([cell]).seconds[0] == seconds(time)


@pytest.mark.parametrize(
    "cell", ["2018-02-30 10:00", "2018-03-24 25:00", "2018-03-24 10:00 XYZ", ""]
)
def test_what_is_no_time_is_not_guessed(cell):
    assert not read([cell]).is_valid[0]


@pytest.mark.parametrize(
    ("later", "first"),
    [
        (["13/04/2018 00:00"], "2018-04-03 22:00"),
        (["03/24/2018 00:00"], "2018-03-04 22:00"),
        (["03/04/2018 23:00", "04/04/2018 00:00"], "2018-04-03 22:00"),
        (["03/04/2018 23:00", "03/05/2018 00:00"], "2018-03-04 22:00"),
    ],
)
def test_the_order_of_a_date_is_decided_from_the_whole_column(later, first):
    assert read(["03/04/2018 22:00", *later]).seconds[0] == seconds(first)


@pytest.mark.parametrize(
    "cells", [["03/04/2018 10:00", "03/04/2018 11:00"], ["1/2/2018", "1/3/2018"]]
)
def test_an_order_that_nothing_decides_is_asked(cells):
    with pytest.raises(FileError, match="--date-order dmy"):
        read(cells)
    assert read(cells, order="dmy").seconds[0] > read(cells, likely_order="mdy").seconds[0]


def test_two_orders_in_one_column_are_refused():
    with pytest.raises(FileError, match="like the other dates"):
        read(["24/03/2018", "25/03/2018", "03/26/2018"])


@given(
    st.integers(0, 400),
    st.sampled_from([10, 30, 60]),
    st.booleans(),
    st.sampled_from(["Europe/Berlin", "America/Santiago", "Australia/Sydney"]),
)
def test_a_clock_that_follows_daylight_saving_gives_back_its_instants(
    day, minutes, newest_first, name
):
    instants = (
        seconds("2020-01-01 12:00") + day * 86_400 + 60 * minutes * np.arange(40 * 1440 // minutes)
    )
    instants, zone = instants[:: -1 if newest_first else 1], ZoneInfo(name)
    offsets = [datetime.fromtimestamp(each, zone).utcoffset().total_seconds() for each in instants]
    converted = to_utc(instants + np.array(offsets, int), zone)
    assert np.array_equal(converted.seconds, instants)


@pytest.mark.parametrize(
    ("cell", "decimal", "number"),
    [
        ("0,25", ".", 0.25),
        ("−1.5E-2", ".", -0.015),
        ("67,330", ".", 67_330),
        ("67,330", ",", 67.33),
        ("67.330", ",", 67_330),
        ("67 330,5", ",", 67_330.5),
    ],
)
def test_numbers_follow_the_tables_decimal_mark(cell, decimal, number):
    assert read_numbers([cell], decimal)[0][0] == number


@pytest.mark.parametrize("cell", ["1,234", "1_000", "0.2x", "<0.1", "1.2.3"])
def test_a_doubtful_number_is_named_and_not_read(cell):
    values, strange = read_numbers(["1", cell], "")
    assert (np.isnan(values[1]), strange) == (True, [1])


@pytest.mark.parametrize(
    "content",
    [
        "My station\nExported,2020-07-01\n\ntime,a,b\n2020-06-01,1,2\n2020-06-02,1,2\n",
        "sep=;\ntime;a;b\n;m3/m3;°C\n2020-06-01;1;2\n",
        "# a comment\n# time a b\n2020-06-01 00:00 1 2\n2020-06-01 01:00 1 2\n",
        ",,,,\ntime,a,b,,\n2020-06-01,1,2,,\n,,,,\n",
    ],
)
def test_the_names_are_found_among_titles_and_units(content):
    (table,) = open_tables(lambda: io.BytesIO(content.encode()))
    header = find_header(table)
    assert (header.names, header.rows[0].cell(2)) == (["time", "a", "b"], "2")


@given(st.text("'=+-@ \tA1", max_size=5))
def test_text_is_no_formula_and_can_be_read_back(text):
    written = as_text(text)
    assert as_typed(written) == text
    assert not written.lstrip().startswith(("=", "+", "@", "-A"))


@given(
    st.lists(
        st.sampled_from(
            ['1,"a",2', '1,"a,b",2', "1,,", ",,", "#,a,b", '1,"a""b",2', "1,2", "1, a,2", '1,5",2']
        )
    ),
    st.integers(8, 40),
)
def test_the_size_of_a_block_changes_no_row(lines, characters):
    def rows(size):
        with patch.object(_delimited, "_BLOCK_CHARACTERS", size):
            (table,) = open_tables(lambda: io.BytesIO(content.encode()))
            return list(table.rows(1, 3, oddities := Oddities())), oddities.in_words()

    content = "\n".join(["a,b,c", *["1,2,3"] * 300, *lines, ""])
    assert rows(characters) == rows(10**6)


@given(
    st.lists(
        st.sampled_from(
            ["0.25", "-1e3", "NAN", "INF", "", "1_0", "0x1", "1,5", " 2 ", "1d3", "٣", "nan(1)"]
        ),
        min_size=1,
    )
)
def test_the_quick_way_reads_the_same_numbers(cells):
    ((values, strange),) = EvenChunk(1, [f"a;{cell}" for cell in cells], ";").numbers([1], ".")
    expected = read_numbers(cells, ".")
    assert (np.array_equal(values, expected[0], equal_nan=True), strange) == (True, expected[1])
