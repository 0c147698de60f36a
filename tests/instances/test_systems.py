import json
import warnings

import pyproj
import pytest

import pcbench


@pytest.mark.parametrize(
    ("code", "lon", "lat"),
    [(31281, 10.3, 47.2), (31283, 16.3, 48.2), (27572, 2.3, 46.8), (2263, -74, 40.7)],
    ids=["from Ferro, west", "from Ferro, east", "from Paris, in grads", "in feet"],
)
def test_a_true_projection_gets_no_warning_of_stretching(tmp_path, code, lon, lat):
    x, y = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform(lon, lat)
    points = [{"type": "Point", "coordinates": [x + 3 * k, y + 4 * k]} for k in (0, 1000)]
    collection = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}},
        "features": [{"type": "Feature", "properties": {}, "geometry": each} for each in points],
    }
    (tmp_path / "a.geojson").write_text(json.dumps(collection))
    with warnings.catch_warnings(action="error"):
        instance = pcbench.load(tmp_path / "a.geojson")
    assert pcbench.solve(instance, 1).objective == pytest.approx(5000)


def test_matrix_market_is_read_without_a_warning(tmp_path):
    banner = "%%MatrixMarket matrix coordinate real symmetric"
    (tmp_path / "a.mtx").write_text(f"{banner}\n4 4 3\n2 1 4\n3 2 5\n4 3 1\n")
    with warnings.catch_warnings(action="error"):
        assert pcbench.solve(pcbench.load(tmp_path / "a.mtx"), 1).objective == 6
