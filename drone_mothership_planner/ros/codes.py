"""The error code for each cause of failure."""

from drone_mothership_planner.model import errors
from drone_mothership_planner.msg import ErrorCode

_CODES = {
    errors.UnknownPlannerError: ErrorCode.UNKNOWN_PLANNER,
    errors.InvalidOptionError: ErrorCode.INVALID_OPTION,
    errors.InvalidInputError: ErrorCode.INVALID_MISSION,
    errors.NoMissionError: ErrorCode.NO_MISSION,
    errors.LimitExceededError: ErrorCode.LIMIT_EXCEEDED,
    errors.UnsupportedMissionError: ErrorCode.UNSUPPORTED_MISSION,
    errors.UnreachableTargetsError: ErrorCode.UNREACHABLE_TARGETS,
    errors.InfeasibleError: ErrorCode.INFEASIBLE,
    errors.PlanNotFoundError: ErrorCode.PLAN_NOT_FOUND,
    errors.CancelledError: ErrorCode.CANCELLED,
    errors.InvalidPlanError: ErrorCode.INVALID_PLAN,
    errors.BusyError: ErrorCode.BUSY,
    errors.WorkerFailedError: ErrorCode.WORKER_FAILED,
    errors.NotActiveError: ErrorCode.NOT_ACTIVE,
    errors.StateUnknownError: ErrorCode.STATE_UNKNOWN,
}


def code_of(error: Exception) -> int:
    known = (_CODES[kind] for kind in type(error).__mro__ if kind in _CODES)
    return next(known, ErrorCode.INTERNAL_ERROR)
