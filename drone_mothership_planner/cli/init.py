"""`mothership init`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from drone_mothership_planner import log
from drone_mothership_planner.cli.terminal import say
from drone_mothership_planner.model.errors import InvalidInputError, InvalidOptionError


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def init(
    targets: Annotated[
        Path | None,
        typer.Argument(metavar="[TARGETS]", help="A file of targets, in any format that is read."),
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MISSION.yaml")] = Path(
        "mission.yaml"
    ),
    roads: Annotated[
        Path | None,
        _option("FILE", "Roads; by default, those in an OpenStreetMap file of targets."),
    ] = None,
    zones: Annotated[Path | None, _option("FILE", "No-fly zones or official geo-zones.")] = None,
    terrain: Annotated[
        list[Path] | None, _option("RASTER", "A GeoTIFF or an SRTM tile; may be repeated.")
    ] = None,
    crs: Annotated[
        str | None, _option("CODE", "The system of files that state none, such as EPSG:25832.")
    ] = None,
    coordinates: Annotated[
        str | None, _option("lonlat|xy", "Whether x and y are degrees or local metres.")
    ] = None,
    tags: Annotated[
        list[str] | None,
        _option("KEY=VALUE", "The targets to take, such as power=line; may be repeated."),
    ] = None,
    layer: Annotated[str | None, _option("NAME", "The layer or sheet of the targets.")] = None,
    roads_layer: Annotated[str | None, _option("NAME", "The layer of the roads.")] = None,
    zones_layer: Annotated[str | None, _option("NAME", "The layer of the zones.")] = None,
) -> None:
    """Write a commented starter mission round a file of targets."""
    from drone_mothership_planner.formats.files import check_writable, write_atomically
    from drone_mothership_planner.formats.starter import Starter
    from drone_mothership_planner.model.wording import counted

    if output.exists() or output.suffix.lower() == ".json":
        fault = "exists already" if output.exists() else "would hold YAML"
        raise InvalidInputError(f"{output}: {fault}; choose another name with -o")
    check_writable(output)
    system = _given(crs=crs, coordinates=coordinates)
    starter = Starter(output, log.warning, system=system, terrain=terrain or [])
    files: dict[Any, tuple[Path | None, dict[str, Any]]] = {
        "targets": (targets, _given(layer=layer, tags=tags)),
        "roads": (roads, _given(layer=roads_layer)),
        "zones": (zones, _given(layer=zones_layer)),
    }
    for section, (path, settings) in files.items():
        if path:
            starter.files[section] = path, settings
        elif settings:
            raise InvalidOptionError(
                f"a `{next(iter(settings))}` is given, but no file of {section}"
            )
    text, mission = starter.write_up()
    write_atomically(output, text)
    say(
        f"Wrote {output}, with {counted(len(mission.targets), 'target')}. Put in your vehicles, then run:"
    )
    say(f"  mothership plan {output} -o plan.json --report report.html")


def _given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value}
