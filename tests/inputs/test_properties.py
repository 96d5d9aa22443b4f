import csv
import io
import unicodedata

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geochps.errors import InputError
from tests.inputs.helpers import CSV, read, weights_of, write

ROLES = st.sampled_from(["demand", "existing", "candidates", "exclude", "network"])
NAMES = st.text(
    st.characters(categories=["L", "N", "P", "S"]) | st.sampled_from(' ,;"\t\n'), max_size=8
)
ROWS = st.lists(
    st.tuples(
        NAMES,
        st.integers(-179_000_000, 179_000_000).map(lambda n: n / 1e6),
        st.integers(2_000_000, 89_000_000).map(lambda n: n / 1e6),
        st.integers(1, 10**9),
    ),
    min_size=1,
    max_size=6,
)
CELLS = st.sampled_from(
    [
        *("", "0", "1", "-8.6", "41,1", "1.234", "1e999", "Total", "deg", "lon", "x y", '"', "# a"),
        *("POINT (1 2)", "POINT EMPTY", "POINT (nan 2)", "MULTIPOINT (EMPTY, 1 2)", "POLYGON ((1"),
        *("LINESTRING (1 1, 1 1)", "LINESTRING (1 1, 2 inf)", "POLYGON ((1 1, 2 2, 2 1))"),
        *("GEOMETRYCOLLECTION (POINT EMPTY, LINESTRING (1 1, 2 2))", "SRID=9;POINT (1 2)"),
        *("CIRCULARSTRING (0 0, 1 1, 2 0)", "POLYGON ((1 1, 1 1, 1 1, 1 1))", "1.5, 2.5"),
    ]
)
HEADERS = st.sampled_from(
    [["lon", "lat", "pop"], ["wkt", "id", "name"], ["x", "y", ""], ["latlon", "a", "a"]]
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("drawn")


@given(
    rows=ROWS,
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from(
        [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"), (".", "'")]
    ),
    places=st.integers(0, 3),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_a_table_in_any_convention_is_read_exactly_or_asked_about(
    folder, rows, separator, marks, places, encoding, line_end, quoting
):
    mark, group = marks
    respell = {ord("."): mark, ord(","): group}
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=line_end, quoting=quoting)
    writer.writerow(["name", "lon", "lat", "weight"])
    for name, lon, lat, count in rows:
        numbers = [f"{lon:.6f}", f"{lat:.6f}", f"{count / 10**places:,.{places}f}"]
        writer.writerow([name, *(number.translate(respell) for number in numbers)])
    path = write(folder, text.getvalue().encode(encoding))
    try:
        layer = read(path)
    except InputError as error:
        if "--decimal" not in str(error):
            raise
        layer = read(path, decimal=mark)
    assert list(layer.names) == [unicodedata.normalize("NFC", row[0].strip()) for row in rows]
    assert [(point.x, point.y) for point in layer.geometry] == [row[1:3] for row in rows]
    assert weights_of(layer) == [row[3] / 10**places for row in rows]


def check_sound_or_refused(source, role, crs=None):
    try:
        layer = read(source, role, crs=crs)
    except InputError as error:
        if error.__cause__:  # a crash, dressed as a damaged file
            raise
        return
    sizes = {
        len(part) for part in (layer.geometry, layer.columns, layer.ids, layer.names, layer.rows)
    }
    assert len(sizes) == 1
    placed = layer.geometry.dropna()
    assert len(placed) == len(layer.ids) or role == "demand"
    assert placed.is_valid.all()
    assert not placed.is_empty.any()
    assert (abs(placed.total_bounds) <= [180, 90, 180, 90]).all()
    assert all((values >= 0).all() and values.sum() > 0 for values in layer.weights.values())


@settings(max_examples=200)
@given(HEADERS, st.lists(st.tuples(CELLS, CELLS, CELLS), max_size=4), ROLES, st.booleans())
def test_any_cells_give_a_sound_layer_or_a_refusal(header, rows, role, projected):
    check_sound_or_refused(pd.DataFrame(rows, columns=header), role, "3763" if projected else None)


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(st.integers(0, len(CSV)), st.integers(0, 9), st.binary(max_size=4)), max_size=4
    )
)
def test_a_damaged_file_gives_a_sound_layer_or_a_refusal(folder, damage):
    data = CSV.encode()
    for start, length, patch in damage:
        data = data[:start] + patch + data[start + length :]
    check_sound_or_refused(write(folder, data), "demand")
