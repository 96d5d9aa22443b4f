import csv
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geochps.report.files.csv_file import write_csv, write_frame


def written(path, *cells):
    write_csv(path, ["first", *(["more"] * (len(cells) - 1))], [cells])
    by_rows = path.read_bytes()
    write_frame(path, pd.DataFrame([cells], columns=["first", *(["more"] * (len(cells) - 1))]))
    assert path.read_bytes() == by_rows
    with path.open(newline="", encoding="utf-8-sig") as stream:
        return list(csv.reader(stream))[1]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\tx", "\rx"])
def test_a_formula_becomes_text(tmp_path, text):
    assert written(tmp_path / "t.csv", text) == [f"'{text}"]


def test_a_header_is_text_too(tmp_path):
    write_csv(tmp_path / "t.csv", ["=A2"], [])
    assert (tmp_path / "t.csv").read_text() == "'=A2\n"


def test_numbers_and_ordinary_text_are_untouched(tmp_path):
    cells = (-8.6, -1e-07, "-12", "007", 'a, "b"\nc - d', None, float("nan"))
    expected = ["-8.6", "-1e-07", "-12", "007", 'a, "b"\nc - d', "", ""]
    assert written(tmp_path / "t.csv", *cells) == expected


def test_accents_carry_the_mark_that_excel_needs(tmp_path):
    assert written(tmp_path / "t.csv", "São") == ["São"]
    assert (tmp_path / "t.csv").read_bytes().startswith(b"\xef\xbb\xbf")


@given(text=st.text('=+-@;,\t\n" a', min_size=1))
def test_no_cell_is_a_formula_whichever_separator_is_assumed(tmp_path_factory, text):
    (cell,) = written(tmp_path_factory.getbasetemp() / "any.csv", text)
    assert cell.replace("'", "") == text
    assert not any(
        part.lstrip(' "').startswith(tuple("=+-@")) for part in re.split("[;\t\n]", cell)
    )
