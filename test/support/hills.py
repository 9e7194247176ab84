"""Terrain for tests."""

import numpy as np
import rasterio

from support import at, box, mission, plan, point


def write_raster(path, heights, west, north, cell, crs=None, nodata=None, unit=None):
    """`west` and `north` are the outer corner of the first cell, and rows run southwards."""
    heights = np.asarray(heights, np.float32)
    shape = {"height": heights.shape[0], "width": heights.shape[1], "count": 1, "dtype": "float32"}
    where = {
        "crs": crs,
        "transform": rasterio.Affine(cell, 0, west, 0, -cell, north),
        "nodata": nodata,
    }
    with rasterio.open(path, "w", driver="GTiff", **shape, **where) as raster:
        raster.write(heights, 1)
        raster.units = (unit,) if unit else raster.units
    return str(path)


def local_terrain(path, height_of, reach=3000, cell=25):
    """A raster in a mission's own x/y, with `height_of(x, y)` at the cells' centres."""
    marks = np.arange(-reach, reach + 1, cell, dtype=float)
    x, y = np.meshgrid(marks, marks[::-1])
    heights = np.broadcast_to(height_of(x, y), x.shape)
    return write_raster(path, heights, -reach - cell / 2, marks[-1] + cell / 2, cell)


def random_hills(seed, relief=150):
    """A function of x and y: a few long waves, and some rough short ones."""
    generator = np.random.default_rng(seed)
    lengths = np.geomspace(5000, 200, 9)
    turns, phases = generator.uniform(0, 2 * np.pi, (2, len(lengths)))

    def height_of(x, y):
        return 500 + sum(
            relief
            * (length / 5000) ** 0.8
            * np.sin(2 * np.pi * (x * np.cos(turn) + y * np.sin(turn)) / length + phase)
            for length, turn, phase in zip(lengths, turns, phases, strict=True)
        )

    return height_of


def over_a_slope(folder, **drone):
    """A mission and its plan: up a slope of 1 in 10 from 500 m, down to a low target, and back."""
    rates = {"climb_rate": 5, "descent_rate": 2.5, "climb_drain": 2, "acceleration": 2}
    job = mission(
        drone={"altitude": 50, "launch_time": 4, **rates, **drone},
        terrain=local_terrain(folder / "slope.tif", lambda x, y: 500 + x / 10),
        targets=[point("weir", 1000, altitude=20, service_time=10)],
        origin={"lat": 50, "lon": 11},
    )
    sortie = [
        at(0, 0, 0, 14, "launch", altitude=550, battery=0.976),
        at(1000, 0, 119, altitude=650, battery=0.851),
        at(1000, 0, 131, 141, "serve", target="weir", altitude=620, battery=0.829),
        at(1000, 0, 147, altitude=650, battery=0.817),
        at(0, 0, 252, 272, "recover", altitude=550, battery=0.692),
    ]
    return job, plan([at(0, 0, 0, 272, "wait")], sortie, reward=1)


def masts_on_hills(folder, ship=None, **settings):
    """Three drones, masts of which some reach above their band, and a zone to pass under."""
    rates = {"climb_rate": 3, "descent_rate": 2, "climb_drain": 1.4, "acceleration": 2.5}
    times = {"endurance": 900, "reserve": 0.2, "launch_time": 5, "recovery_time": 10}
    kinds = [{"structure_height": 45}, {"altitude": 20}, {"structure_height": 125}]
    places = [(x, y) for x in (-300, 400, 1100, 1800) for y in (-800, 400, 900)]
    return mission(
        ship,
        {"count": 3, "altitude": 60, "swap_time": 30, **rates, **times},
        terrain=local_terrain(folder / "hills.tif", random_hills(1, 60)),
        separation={"horizontal": 30, "vertical": 10},
        targets=[
            point(f"mast{number}", *place, service_time=15, **kinds[number % 4 % 3])
            for number, place in enumerate(places)
        ],
        zones=[{"id": "approach", "polygon": box(0, -600, 1500, -200), "floor": 100}],
        **settings,
    )
