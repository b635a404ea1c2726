import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer

import yuremap
from synthetic import BBOX, EVENT, body, station

STATIONS = [
    station("A", 35.02, 135.03, pgv=31.234, pga=294.1995),
    station("B", 35.081, 134.91, pga=196.133),
    station("C", 34.93, 135.1, pgv=12.5),
]
SITES = [{"id": "a", "lat": 35.01, "lon": 135.02}, {"id": "b", "lat": 34.95, "lon": 134.9, "avs30": 180}]


def in_japanese(rows):
    table = pd.DataFrame(rows).rename(columns={"id": "観測点コード", "lat": "緯度", "lon": "経度"})
    if "pga" in table:
        table["PGA (g)"] = table.pop("pga") / 980.665
    return table.set_index("観測点コード")


def projected(rows):
    geopandas, table = pytest.importorskip("geopandas"), pd.DataFrame(rows).set_index("id")
    metres = Transformer.from_crs(4326, 6673, always_xy=True).transform(table.pop("lon"), table.pop("lat"))
    return geopandas.GeoDataFrame(table, geometry=geopandas.points_from_xy(*metres), crs=6673)


FORMS = {
    "NaN": pd.DataFrame,
    "NA": lambda rows: pd.DataFrame(rows).convert_dtypes(),
    "float32": lambda rows: pd.DataFrame(rows).set_index("id").astype("float32"),
    "unnamed index": lambda rows: pd.DataFrame(rows).set_index("id").rename_axis(None),
    "index and column": lambda rows: pd.DataFrame(rows).set_index("id", drop=False),
    "Japanese": in_japanese,
    "Japanese dicts": lambda rows: in_japanese(rows).reset_index().to_dict("records"),
    "projected": projected,
    "Series": lambda rows: [row for _, row in pd.DataFrame(rows).convert_dtypes().iterrows()],
    "named tuples": lambda rows: pd.DataFrame(rows).itertuples(index=False),
    "records": lambda rows: pd.DataFrame(rows).to_records(index=False),
    "NumPy": lambda rows: [{key: np.array(value)[()] for key, value in row.items()} for row in rows],
}


def essence(answer):
    sites = [value for site in answer["sites"] for value in map(site.get, ("id", "pgv", "avs30"))]
    return sites + [value for each in answer["stations"] for value in map(each.get, ("id", "lat", "reason"))]


def close_to(values):
    return [pytest.approx(value, rel=1e-5) if isinstance(value, float) else value for value in values]


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_any_form_gives_what_plain_lists_give(form):
    expected = close_to(essence(yuremap.estimate(body(STATIONS, sites=SITES))))
    assert essence(yuremap.estimate(body(), stations=form(STATIONS), sites=form(SITES))) == expected
    assert essence(yuremap.estimate(body() | {"stations": form(STATIONS), "sites": form(SITES)})) == expected


def test_a_table_is_an_input_of_every_function(tmp_path):
    table, expected = in_japanese(STATIONS), yuremap.make_map(body(STATIONS), resolution_m=1000).pgv
    event = {"event": pd.Series(EVENT | {"depth_km": np.int64(10), "mw": np.float32(6.8)})}
    options = {"resolution_m": np.int64(1000), "bbox": np.array(BBOX)}
    np.testing.assert_allclose(yuremap.make_map(body() | event, table, **options).pgv, expected, rtol=1e-4)
    assert yuremap.write_map(body(), STATIONS, output=tmp_path / "m.tif", **options)["stations_used"] == 3
    table.to_csv(tmp_path / "table.csv")
    shaking = yuremap.fit(body(), stations=tmp_path / "table.csv")
    assert shaking.at(tmp_path / "table.csv").pgv.tolist() == shaking.at(table).pgv.tolist()


def test_one_bad_row_costs_only_itself():
    table = projected([*STATIONS, station("D", 35.0, 135.2, pgv=np.inf)])
    table.loc["B", "geometry"] = None
    assert yuremap.fit(body(), table).stations.status.tolist() == ["used", "rejected", "used", "rejected"]


def test_what_would_be_a_guess_is_refused():
    table = projected(STATIONS)
    for wrong, message in (
        (table.set_crs(None, allow_override=True), "has no CRS"),
        (table.set_geometry(table.buffer(10)), "has no points"),
        (pd.DataFrame([[35, 135, 1, 2]], columns=["lat", "lon", "pgv", "pgv"]), "more than one column"),
    ):
        with pytest.raises(yuremap.InputError, match=message):
            yuremap.fit(body(), stations=wrong)
    with pytest.raises(yuremap.InputError, match="default_avs30"):
        yuremap.fit(body(), default_avs30=np.nan)


@pytest.mark.parametrize("wrong", [3, b"lat", {1.5}, object(), np.ones((2, 2)), pd.Series([1.0])], ids=type)
def test_any_other_type_is_told_what_is_taken(wrong):
    for call in (
        lambda: yuremap.make_map(body(), wrong),
        lambda: yuremap.fit(body(), stations=wrong),
        lambda: yuremap.estimate(body(), sites=wrong),
        lambda: yuremap.estimate(body() | {"stations": wrong}),
    ):
        with pytest.raises(yuremap.InputError, match=r"must be .*a DataFrame"):
            call()
