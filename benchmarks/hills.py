"""Made-up hills. `python -m benchmarks.hills` writes those of `examples/hill_country` again."""

from pathlib import Path

import numpy as np

from benchmarks.cases import ROOT


def hills(x: np.ndarray, y: np.ndarray, relief: float, seed: int) -> np.ndarray:
    """Returns heights about 0 as a sum of waves, of which the longest is `relief` metres high."""
    generator = np.random.default_rng(seed)
    heights = np.zeros(np.broadcast(x, y).shape)
    for length in np.geomspace(6000, 300, 24):
        turn, phase = generator.uniform(0, 2 * np.pi, 2)
        along = x * np.cos(turn) + y * np.sin(turn)
        heights += relief * (length / 6000) ** 1.2 * np.sin(2 * np.pi * along / length + phase)
    return heights


def write_heights(
    path: Path, heights: np.ndarray, corner: tuple[float, float], cell: float, crs: str | None
) -> None:
    """Writes whole metres as a GeoTIFF. `corner` is the north-west one, and rows run southwards."""
    import rasterio  # only the sets with terrain need the extra

    rows, columns = heights.shape
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        height=rows,
        width=columns,
        count=1,
        dtype="int16",
        crs=crs,
        transform=rasterio.Affine(cell, 0, corner[0], 0, -cell, corner[1]),
        compress="deflate",
        predictor=2,
    ) as raster:
        raster.write(heights.round().astype(np.int16), 1)


def _write_the_example() -> None:
    """Hills on both sides of a valley, which runs east from 45.05 N, 3.6 E."""
    cell, west, north = 1 / 2400, 3.56, 45.1
    lon, lat = np.meshgrid(west + cell * np.arange(0.5, 384), north - cell * np.arange(0.5, 240))
    x, y = (lon - 3.6) * 78_800, (lat - 45.05) * 111_100
    upland = 1 - np.exp(-(((y - 350 * np.sin(x / 1100)) / 1000) ** 2))
    heights = 620 + x / 150 + upland * 170 + (0.1 + upland) * hills(x, y, 42, seed=4)
    path = ROOT / "examples" / "hill_country" / "hills.tif"
    write_heights(path, heights, (west, north), cell, "EPSG:4326")


if __name__ == "__main__":
    _write_the_example()
