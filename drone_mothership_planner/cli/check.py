"""`mothership check`."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from drone_mothership_planner.cli.flags import (
    MissionFile,
    PlanFile,
)
from drone_mothership_planner.cli.terminal import (
    naming,
    refuse_overwriting,
    say,
)

if TYPE_CHECKING:
    from drone_mothership_planner import CrewJob, Mission, Plan, Sharing, Violation


def check(mission_file: MissionFile, plan_file: PlanFile) -> None:
    """Judge a plan against its mission, and list every rule that it breaks.

    For a job with several crews, give the folder of its shares as PLAN.
    """
    load = load_checked_job if plan_file.is_dir() else load_checked
    totals = load(mission_file, plan_file)[1].summary
    print(
        f"valid: makespan {totals.makespan:.1f} s, cost {totals.cost:.2f}, reward {totals.reward:.10g}"
    )


def load_checked(
    mission_file: Path, plan_file: Path, *outputs: Path | None
) -> tuple["Mission", "Plan"]:
    """Loads a mission and its plan, and exits with code 1 unless the plan is valid."""
    from drone_mothership_planner import check_plan, load_plan
    from drone_mothership_planner.formats.mission_file import load_mission_and_files

    mission, inputs = load_mission_and_files(mission_file)
    plan = load_plan(plan_file)
    for output in filter(None, outputs):
        refuse_overwriting(output, plan_file, *inputs)
    with naming(mission_file):
        _exit_on(check_plan(mission, plan), plan_file)
    return mission, plan


def load_checked_job(job_file: Path, folder: Path) -> tuple["CrewJob", "Sharing", list[Path]]:
    """The same for a job and the folder of its shares. Also lists the files that were read."""
    from drone_mothership_planner import check_sharing, load_sharing
    from drone_mothership_planner.formats.job_file import files_of, load_job_and_files

    job, inputs = load_job_and_files(job_file)
    sharing = load_sharing(job, folder)
    note_other_plans(job, folder)
    with naming(job_file):
        _exit_on(check_sharing(job, sharing), folder)
    return job, sharing, [*inputs, *(own for name in job.names for own in files_of(folder, name))]


def note_other_plans(job: "CrewJob", folder: Path) -> None:
    from drone_mothership_planner.formats.job_file import crews_in

    if others := [name for name in crews_in(folder) if name not in job.names]:
        say(f"note: {folder} also holds plans that are no part of this job: {', '.join(others)}")


def _exit_on(violations: list["Violation"], plan_file: Path) -> None:
    from drone_mothership_planner.model.wording import counted

    for violation in violations:
        print(violation)
    if violations:
        say(f"{plan_file} fails its check, with {counted(len(violations), 'violation')}")
        raise typer.Exit(1)
