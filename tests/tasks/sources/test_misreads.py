"""Files that are well formed, and would give wrong figures if they were taken as they stand."""

import io

import pandas as pd
import pytest

from schemas.errors import InputError
from tasks.files.document import Document
from tests.support.files import budget, earth, energy, national
from tests.support.running import read

SAMPLES = budget.SAMPLES | earth.SAMPLES | energy.SAMPLES | national.SAMPLES


def text_of(name):
    return Document(SAMPLES[name](), name).text


def last_numbers(text):
    return Document(text.encode(), "mine.csv").records("year", "b").numbers("b")


def table(cell, last_line):
    return "year,a,b\n" + "".join(f"{year},1,{cell}\n" for year in range(2000, 2012)) + last_line


@pytest.mark.parametrize(
    ("cell", "last_line"), [("12.50", "2012,1,12.5"), ("353033.4725", "2012,1,35"), ("7", "2012,1")]
)
def test_a_line_cut_short_is_refused_until_it_has_a_line_end(cell, last_line):
    with pytest.raises(InputError, match=r"mine\.csv, row 14: the last line is cut short"):
        last_numbers(table(cell, last_line))
    assert len(last_numbers(table(cell, last_line + "\n"))) == 13


@pytest.mark.parametrize(("cell", "last"), [("12.50", "13.00"), ("12.25", "13"), ("7", "8")])
def test_a_whole_last_line_needs_no_line_end(cell, last):
    assert last_numbers(table(cell, f"2012,1,{last}"))[-1] == float(last)


@pytest.mark.parametrize("name", ["co2_gr_gl.csv", "co2_gr_gl.txt", "oni.ascii.txt"])
def test_a_publishers_file_cut_in_its_last_number_is_refused(name):
    whole = text_of(name).rstrip()
    read(whole)
    with pytest.raises(InputError, match="cut short"):
        read(whole[:-1])


@pytest.mark.parametrize(
    ("name", "country", "first"),
    [
        ("GCP-CEM.csv", "NAM,", "AFG,"),
        ("API_SP.POP.TOTL.csv", "USA", "AFG"),
        ("nation.1751_2013.csv", "UNITED STATES OF AMERICA", "AFGHANISTAN"),
    ],
)
def test_a_list_of_countries_that_stops_early_is_refused(name, country, first):
    with pytest.raises(InputError, match="not Zimbabwe"):
        read(text_of(name).replace(country, first))


@pytest.mark.parametrize(
    ("name", "label_columns", "factor", "cause"),
    [
        ("HadCRUT.annual.csv", 1, 1.25, "hemisphere"),
        ("HadCRUT.annual.csv", 1, 0.75, "hemisphere"),
        ("EU27_monthly_CO2_data.csv", 1, 1 / 3.664, "cannot be MtCO2"),
        ("GCP-CEM.csv", 3, 1 / 3.664, "cannot be ktCO2"),
    ],
)
def test_other_figures_under_the_same_headers_are_refused(name, label_columns, factor, cause):
    frame = pd.read_csv(io.StringIO(text_of(name)))
    figures = frame.columns[label_columns:]
    frame[figures] = frame[figures] * factor
    with pytest.raises(InputError, match=cause):
        read(frame.to_csv(index=False))


def test_fuels_that_miss_their_total_are_refused():
    header, rest = text_of("global.1751_2014.csv").split("\n", 1)
    year, total, gas, *others = rest.splitlines()[-1].split(",")
    lines = [header, *rest.splitlines()[:-1], ",".join([year, total, f"{float(gas) / 1000}", *others])]
    with pytest.raises(InputError, match="do not add up"):
        read("\n".join(lines) + "\n")


def test_a_comma_beside_tabs_is_read_only_where_a_cell_shows_its_meaning():
    with pytest.raises(InputError, match="decimal mark or a thousands separator"):
        last_numbers("year\tb\n2030\t36,640\n")
    assert list(last_numbers("year\tb\n2030\t36,640\n2040\t1,5\n")) == [36.64, 1.5]
    assert list(last_numbers("year\tb\n2030\t36,640\n2040\t1.5\n")) == [36640, 1.5]
