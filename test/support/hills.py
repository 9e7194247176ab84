"""Terrain for tests."""

import numpy as np
import rasterio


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
