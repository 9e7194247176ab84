"""`python -m benchmarks.flights`: planned against logged time and energy, on a real multicopter."""

import sys
from collections.abc import Mapping, Sequence

import numpy as np

from benchmarks.cases import data_rows, xy
from benchmarks.table import markdown
from drone_mothership_planner import Drone, LoggedFlight, MothershipError, fit_drone, predict_flight

Row = Mapping[str, str]

# Earlier flights are fitted, and this day's and later ones are predicted.
_SPLIT = "2019-07-01"
# Only the scale of `endurance` depends on this, and no error does.
_BATTERY_WH = 100
_TRIANGLE = [(125, 64), (36, -112)]
# Each route's corners, in metres from the take-off, as read from its tracks.
_CORNERS = {
    **dict.fromkeys(("R1", "R4", "R7"), _TRIANGLE),
    "R2": [(-17, 84), (113, 143)],
    "R3": [(-11, 83), (108, 134), (20, -42)],
    "R5": [(-35, 120), (95, 179)],
    "R6": [(126, 58), (36, -116), (-47, -276), (40, -115)],
}
_GUESS = Drone(id="m100", speed=12, endurance=900, launch_time=5, recovery_time=20, altitude=50)
_RATES = {"climb_rate": 3, "descent_rate": 1.5, "climb_drain": 1.2}
MODELS = {
    "rates and acceleration": _GUESS.replace(**_RATES, acceleration=2.5),
    "rates alone": _GUESS.replace(**_RATES),
    "constant speed": _GUESS,
}
_FITTED = ("speed", "acceleration", "descent_rate", "recovery_time", "endurance", "climb_drain")


def _logged(row: Row) -> LoggedFlight:
    # One route changes its height from corner to corner, as in "25-50-100-25".
    altitude, *later = map(float, row["altitude"].split("-"))
    targets = [
        {"id": f"corner {n}", "position": xy(corner), "altitude": later[n] if later else None}
        for n, corner in enumerate(_CORNERS[row["route"]])
    ]
    return LoggedFlight(
        start=xy((0, 0)),
        targets=targets,
        speed=float(row["speed"]),
        altitude=altitude,
        seconds=float(row["powered_s"]),
        battery_used=float(row["powered_wh"]) / _BATTERY_WH,
    )


def split() -> tuple[list[Row], list[Row]]:
    """Returns the flights to fit and those to predict. Logs of hovering or idling have no route."""
    rows = [row for row in data_rows("flights/flights.csv") if row["route"] in _CORNERS]
    later = [row for row in rows if row["date"] >= _SPLIT]
    payloads = {row["payload_g"] for row in later}
    return [row for row in rows if row["date"] < _SPLIT and row["payload_g"] in payloads], later


def fitted(guess: Drone, rows: Sequence[Row]) -> dict[str, Drone]:
    """Fits a drone for each payload."""
    return {
        payload: fit_drone(guess, [_logged(row) for row in rows if row["payload_g"] == payload])
        for payload in sorted({row["payload_g"] for row in rows}, key=float)
    }


def errors(drones: Mapping[str, Drone], rows: Sequence[Row]) -> np.ndarray:
    """Returns the relative error in time and in energy for each flight."""
    flights = [(drones[row["payload_g"]], _logged(row)) for row in rows]
    planned = np.array([predict_flight(drone, flight) for drone, flight in flights])
    return planned / [(flight.seconds, flight.battery_used) for _, flight in flights] - 1


def _corner_cases(rows: Sequence[Row]) -> list[Row]:
    """Picks what the manual asks a crew to fly: for each payload, slow and fast, low and high."""
    first: dict[tuple[str, ...], Row] = {}
    for row in rows:
        if row["route"] == "R1" and float(row["speed"]) in (4, 12):
            first.setdefault((row["payload_g"], row["speed"], str(int(row["altitude"]) > 50)), row)
    return list(first.values())


def main() -> None:
    earlier, later = split()
    trials = [(name, guess, earlier) for name, guess in MODELS.items()]
    trials.insert(1, ("the same, from few flights", trials[0][1], _corner_cases(earlier)))
    table = [["", "fitted", "predicted", "time", "worst", "bias", "energy", "worst", "bias"]]
    settings = [["payload, g", *_FITTED]]
    for name, guess, rows in trials:
        drones = fitted(guess, rows)
        table.append([name, str(len(rows)), str(len(later))])
        for own in errors(drones, later).T:
            table[-1] += [f"{abs(own).mean():.1%}", f"{abs(own).max():.1%}", f"{own.mean():+.1%}"]
        if name == trials[0][0]:
            settings += [
                [f"{float(payload):g}", *(f"{getattr(drone, key):g}" for key in _FITTED)]
                for payload, drone in drones.items()
            ]
    print(markdown(table), markdown(settings), sep="\n\n")


if __name__ == "__main__":
    try:
        main()
    except MothershipError as error:
        sys.exit(f"error: {error}")
