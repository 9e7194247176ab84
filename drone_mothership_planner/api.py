"""The library's public names. Import them from the package itself."""

from drone_mothership_planner.check import Violation, check_plan
from drone_mothership_planner.crews.checking import check_sharing
from drone_mothership_planner.crews.dropping_out import RemainingJob, remaining_job
from drone_mothership_planner.crews.page import write_job_report
from drone_mothership_planner.crews.sharing import share
from drone_mothership_planner.crews.warming import warm_up
from drone_mothership_planner.fitting import LoggedFlight, Prediction, fit_drone, predict_flight
from drone_mothership_planner.formats.exports.writing import export_plan
from drone_mothership_planner.formats.job_file import load_job, load_sharing, save_job, save_sharing
from drone_mothership_planner.formats.mission_file import load_mission, save_mission
from drone_mothership_planner.formats.plan_file import load_plan, save_plan
from drone_mothership_planner.formats.surveys import Survey
from drone_mothership_planner.live.corrections import Corrections
from drone_mothership_planner.live.rehearsal import Run, rehearse
from drone_mothership_planner.live.resuming import (
    RemainingMission,
    Replan,
    remaining_mission,
    replan,
)
from drone_mothership_planner.model.airframe import Airframe
from drone_mothership_planner.model.crews import Crew, CrewJob, Share, Sharing
from drone_mothership_planner.model.errors import (
    CancelledError,
    InfeasibleError,
    InvalidInputError,
    InvalidOptionError,
    InvalidPlanError,
    LimitExceededError,
    MothershipError,
    NoPlanError,
    PlanNotFoundError,
    UnknownPlannerError,
    UnreachableTargetsError,
    UnsupportedMissionError,
)
from drone_mothership_planner.model.mission import Mission, Separation, Wind
from drone_mothership_planner.model.places import Location, Road, Target, Wire, Zone
from drone_mothership_planner.model.plan import (
    Charging,
    Covered,
    Plan,
    Sortie,
    Summary,
    Unserved,
    Waypoint,
)
from drone_mothership_planner.model.values import XY, LatLon
from drone_mothership_planner.model.vehicles import Break, Drone, Mothership, Pack
from drone_mothership_planner.planners.contract import Progress
from drone_mothership_planner.planners.registry import planner_names
from drone_mothership_planner.report.page import write_report
from drone_mothership_planner.report.sizing_page import write_sizing
from drone_mothership_planner.request.solving import solve
from drone_mothership_planner.simulate.faults import Disturbances
from drone_mothership_planner.sizing.kits import Kit
from drone_mothership_planner.sizing.request import size
from drone_mothership_planner.sizing.trials import Sizing, Trial
from drone_mothership_planner.world.link_figures import LinkFigures, link_figures

__all__ = [
    "XY",
    "Airframe",
    "Break",
    "CancelledError",
    "Charging",
    "Corrections",
    "Covered",
    "Crew",
    "CrewJob",
    "Disturbances",
    "Drone",
    "InfeasibleError",
    "InvalidInputError",
    "InvalidOptionError",
    "InvalidPlanError",
    "Kit",
    "LatLon",
    "LimitExceededError",
    "LinkFigures",
    "Location",
    "LoggedFlight",
    "Mission",
    "Mothership",
    "MothershipError",
    "NoPlanError",
    "Pack",
    "Plan",
    "PlanNotFoundError",
    "Prediction",
    "Progress",
    "RemainingJob",
    "RemainingMission",
    "Replan",
    "Road",
    "Run",
    "Separation",
    "Share",
    "Sharing",
    "Sizing",
    "Sortie",
    "Summary",
    "Survey",
    "Target",
    "Trial",
    "UnknownPlannerError",
    "UnreachableTargetsError",
    "Unserved",
    "UnsupportedMissionError",
    "Violation",
    "Waypoint",
    "Wind",
    "Wire",
    "Zone",
    "check_plan",
    "check_sharing",
    "export_plan",
    "fit_drone",
    "link_figures",
    "load_job",
    "load_mission",
    "load_plan",
    "load_sharing",
    "planner_names",
    "predict_flight",
    "rehearse",
    "remaining_job",
    "remaining_mission",
    "replan",
    "save_job",
    "save_mission",
    "save_plan",
    "save_sharing",
    "share",
    "size",
    "solve",
    "warm_up",
    "write_job_report",
    "write_report",
    "write_sizing",
]
