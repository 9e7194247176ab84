import numpy as np
import pyproj
import pytest

from drone_mothership_planner import LatLon, LimitExceededError
from drone_mothership_planner.world.projection import Projection
from support import mission


def geographic(start, target):
    return mission(ship={"start": start}, targets=[{"id": "far", "position": target}])


@pytest.mark.parametrize(("lat", "lon"), [(50, 11), (0, 179.99), (-0.1, 5.99), (89.9, 0)])
def test_lengths_are_true_across_the_antimeridian_the_equator_and_the_pole(lat, lon):
    earth = pyproj.Geod(ellps="WGS84")
    far_lon, far_lat, _ = earth.fwd(lon, lat, 40, 60_000)
    ends = [LatLon(lat=lat, lon=lon), LatLon(lat=far_lat, lon=far_lon)]
    frame = Projection.of(geographic(*ends))
    points = frame.to_plane(ends)
    assert np.hypot(*(points[1] - points[0])) == pytest.approx(60_000, abs=0.01)
    back = frame.to_positions(points)[1]
    assert (back.lat, back.lon) == pytest.approx((far_lat, far_lon), abs=1e-9)


def test_a_mission_too_wide_is_refused_and_a_swap_is_pointed_out():
    with pytest.raises(LimitExceededError, match=r"too wide.*target far.*look swapped"):
        Projection.of(geographic({"lat": 50, "lon": 11}, {"lat": 11.1, "lon": 50.1}))
