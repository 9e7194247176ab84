"""`mothership share`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from drone_mothership_planner.cli.check import load_checked_job, note_other_plans
from drone_mothership_planner.cli.corrections import (
    AT,
    Battery,
    CorrectionFlags,
    Delay,
    Done,
    Landed,
    Lost,
    NewWind,
    Position,
    Recall,
    Redo,
    corrections_by_crew,
)
from drone_mothership_planner.cli.flags import (
    Iterations,
    JobFile,
    Report,
    Seed,
    Threads,
    Tiles,
    TimeLimit,
    check_report_flags,
    repeated,
)
from drone_mothership_planner.cli.progress import cancel_on_signal, progress_display
from drone_mothership_planner.cli.report import title_of
from drone_mothership_planner.cli.terminal import (
    naming,
    refuse_overwriting,
    say,
)
from drone_mothership_planner.model.errors import InvalidOptionError

if TYPE_CHECKING:
    from drone_mothership_planner import CrewJob, Sharing

_REST_FILE = "job.json"
_MOST_ROWS = 24


def share(
    job_file: JobFile,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FOLDER", help="For each crew's mission and plan."),
    ],
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = None,
    skip_unreachable: Annotated[
        bool,
        typer.Option("--skip-unreachable", help="Share the rest when no crew can reach a target."),
    ] = False,
    flown: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="FOLDER", help="Shares under way, whose rest is to be shared."
        ),
    ] = None,
    at: Annotated[str | None, AT] = None,
    without: Annotated[list[str] | None, repeated("CREW", "A crew that drops out then")] = None,
    lost: Lost = None,
    battery: Battery = None,
    position: Position = None,
    landed: Landed = None,
    done: Done = None,
    redo: Redo = None,
    delay: Delay = None,
    wind: NewWind = None,
    recall: Recall = False,
    report: Report = None,
    tiles: Tiles = None,
) -> None:
    """Share a job between several crews, or share its rest again when one drops out.

    In a correction, write a name that several crews have as CREW/NAME.
    """
    from drone_mothership_planner import remaining_job, save_job, save_sharing, share
    from drone_mothership_planner.formats.files import check_writable
    from drone_mothership_planner.formats.job_file import (
        files_of,
        load_job_and_files,
        prepare_folder,
    )

    check_report_flags(report, tiles)
    if (flown is None) != (at is None) or (without and flown is None):
        raise InvalidOptionError("--from and --at go together, and --without needs both")
    flags = CorrectionFlags(lost, battery, position, landed, done, redo, delay, wind, recall)
    for flag, values in flags._asdict().items():
        if values and not flown:
            raise InvalidOptionError(f"--{flag} applies only with --from and --at")
    if flown and at is not None:
        job, sharing, inputs = load_checked_job(job_file, flown)
        corrections = corrections_by_crew([own.mission for own in sharing.shares], flags)
        job = remaining_job(job, sharing, at, without or (), corrections).job
    else:
        job, inputs = load_job_and_files(job_file)
    outputs = [file for name in job.names for file in files_of(output, name)]
    outputs += [output / _REST_FILE] * bool(flown)
    for path in outputs:
        refuse_overwriting(path, *inputs, report)
    prepare_folder(output, job.names)
    if report:
        check_writable(report)
        refuse_overwriting(report, *inputs)
    with cancel_on_signal() as cancel:
        with naming(job_file), progress_display() as show:
            sharing = share(
                job,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                threads=threads,
                skip_unreachable=skip_unreachable or bool(flown),
                on_progress=show,
                cancel=cancel,
            )
        say(_summary_of(job, sharing, () if flown else job.missions[0].notices))
        save_sharing(sharing, output)
        say(f"\nWrote each crew's mission and plan to {output}")
        if flown:
            save_job(job, output / _REST_FILE)
            say(f"They are shares of the rest of the job, which is {output / _REST_FILE}")
    note_other_plans(job, output)
    if report:
        from drone_mothership_planner import write_job_report

        write_job_report(job, sharing, report, title=title_of(job_file), tiles=tiles)
        say(f"Wrote {report}")


def _summary_of(job: "CrewJob", sharing: "Sharing", shown: tuple[str, ...]) -> str:
    """Returns the totals and a row for each crew, with the notices that were not `shown` before."""
    from drone_mothership_planner.crews.facts import facts_of
    from drone_mothership_planner.model.clock import clock_text
    from drone_mothership_planner.model.wording import clock, counted, some_of

    mission, totals, facts = job.missions[0], sharing.summary, facts_of(job, sharing)
    figures = f"makespan {clock(totals.makespan)} ({totals.makespan:,.1f} s)"
    if mission.objective != "makespan":
        figures += f", {mission.objective} {getattr(totals, mission.objective):,.2f}"
    width = max(4, *map(len, job.names))
    lines = [
        f"Shared between {counted(len(job.names), 'crew')} in {totals.planning_time:.1f} s: {figures}",
        f"{facts.targets - len(facts.unserved):,} of {counted(facts.targets, 'target')} served",
        "",
        f"  {'crew':{width}}   done at  sorties  targets",
    ]
    for own, served, in_part in facts.crews:
        done = clock_text(mission.start_time, own.plan.summary.makespan)
        row = f"  {own.name:{width}} {done:>9} {len(own.plan.sorties):8} {len(served):8}"
        row += f", with part of {some_of(in_part, 4)}" * bool(in_part)
        lines.append(row + f"; stranded: {', '.join(own.plan.stranded)}" * bool(own.plan.stranded))
    if facts.unserved:
        lines += ["", "Not served:"]
        lines += [f"  {own.target}: {own.reason}" for own in facts.unserved[:_MOST_ROWS]]
        lines += [f"  and {len(facts.unserved) - _MOST_ROWS} more"] * (
            len(facts.unserved) > _MOST_ROWS
        )
    return "\n".join([*lines, *(f"note: {own}" for own in facts.notices if own not in shown)])
