"""However a table is saved, it reads as the clean one does or is refused."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drone_mothership_planner import InvalidInputError

HEADINGS = {
    "id": ["id", "ID", "Name", " Id "],
    "lat": ["lat", "Latitude", "LAT", "Latitude (deg)", "Breite"],
    "lon": ["lon", "Longitude", "LNG", "long", "Länge"],
    "service_time": ["service_time", "Service Time", "service time (s)", "ServiceTime"],
}
rows = st.fixed_dictionaries(
    {
        "id": st.sampled_from(
            ["007", "no", "1e3", "Mühle", "mast; north", "a,b", 'the "big" one', "12.50"]
        ),
        "lat": st.integers(49_500_000, 50_500_000).map(lambda n: n / 1e6),
        "lon": st.integers(-500_000, 500_000).map(lambda n: n / 1e6),
        "service_time": st.sampled_from([0.0, 7.5, 30.0, 1.125, 1200.0]),
    }
)


def angle(degrees, letters, style):
    size, letter = abs(degrees), letters[degrees < 0]
    minutes, seconds = divmod(round(size * 3600, 4), 60)
    return {
        "plain": f"{degrees:.6f}",
        "letter": f"{size:.6f}° {letter}",
        "minutes": f"{letter} {int(size)}° {size % 1 * 60:.5f}'",
        "seconds": f"{int(minutes // 60)}°{int(minutes % 60)}′{seconds:.4f}″{letter}",
    }[style]


@given(
    data=st.data(),
    table=st.lists(rows, min_size=1, max_size=5, unique_by=lambda row: row["id"]),
    columns=st.permutations(list(HEADINGS)),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    style=st.sampled_from(["plain", "letter", "minutes", "seconds"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], [["Masts, spring survey"]], [["Export"], []]]),
    gap=st.sampled_from([[], [[]], [[""] * 4]]),
)
def test_no_way_of_saving_changes_what_is_read(
    read, data, table, columns, separator, mark, style, encoding, newline, title, gap
):
    lines = [*title, [data.draw(st.sampled_from(HEADINGS[name])) for name in columns]]
    for row in table:
        cells = {
            "lat": angle(row["lat"], "NS", style),
            "lon": angle(row["lon"], "EW", style),
            "service_time": f"{row['service_time']:g}",
        }
        cells = {"id": row["id"], **{name: cell.replace(".", mark) for name, cell in cells.items()}}
        lines += [[cells[name] for name in columns], *gap]
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator=newline).writerows(lines)
    saved = text.getvalue()
    saved = saved.replace("′", "’").replace("″", "”") if encoding == "cp1252" else saved
    try:
        targets = read("targets", "t.csv", saved.encode(encoding), {"lat": 50, "lon": 0})
    except InvalidInputError as error:
        targets, refusal = None, str(error)
    if targets is None:
        assert "may mean 1125 or 1.125" in refusal
        return
    found = [{"id": t.id, **dict(t.position), "service_time": t.service_time} for t in targets]
    assert found == [pytest.approx(row, abs=2e-7) for row in table]
