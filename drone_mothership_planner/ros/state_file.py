"""Keeps the mission under way on disk, and takes it up again after a restart."""

import math
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from rclpy.node import Node

from drone_mothership_planner.formats.files import write_atomically
from drone_mothership_planner.live import snapshot
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.model.errors import MothershipError
from drone_mothership_planner.model.values import Model
from drone_mothership_planner.model.wording import counted
from drone_mothership_planner.ros.intake import Intake
from drone_mothership_planner.ros.parameters import Settings, state_path

ModelT = TypeVar("ModelT", bound=Model)

_PROGRESS_PERIOD, _NEWS_PERIOD = 2.0, 0.2
# Discovery and a first report take this long, at most, on a link that works.
_LISTENING_SECONDS = 5.0
# A simulation's clock reads the same in every run, so a file's own age counts too.
_SHORTEST_LIFE = 600.0
_TOPIC = "topic "


class StateFile:
    """A saved mission is taken up only on a sign that it is still being flown.

    So yesterday's file launches nothing. `trouble` is what is wrong with the file, if anything.
    """

    def __init__(
        self, node: Node, settings: Settings, situation: Situation, intake: Intake
    ) -> None:
        self._log, self._settings = node.get_logger(), settings
        self._situation, self._intake = situation, intake
        self._is_kept = settings["keep_state"]
        self._path = state_path(node, settings)
        self._progress_path = self._path.with_name(f"{self._path.name}.progress")
        self._configured = situation.mission if situation.has_mission else None
        self._digests = snapshot.digests(self._configured)
        self._opened_at, self._written_at = time.monotonic(), -math.inf
        self._written: tuple[Any, ...] = ()
        self._progress_written: snapshot.SavedProgress | None = None
        self.trouble = ""
        self._saved = self._read(self._path, snapshot.SavedPlans)
        self._progress = (
            self._read(self._progress_path, snapshot.SavedProgress) if self._saved else None
        )
        self._is_simulated = bool(node.get_parameter("use_sim_time").value)
        self._is_of_another_run = bool(self._saved and self._has_expired(self._saved))

    @property
    def unconfirmed_plan(self) -> str:
        """The id of a saved plan that should be in flight, and of which there is no sign yet."""
        saved, progress = self._saved, self._progress
        if not (saved and progress) or self._situation.execution.report or self._changed(saved):
            return ""
        has_begun = progress.has_begun or progress.hears_status
        is_in_flight = has_begun and self._is_in_flight(saved)
        return saved.plans[-1].id if is_in_flight else ""

    @property
    def is_listening(self) -> bool:
        """Whether it is too early to say that the saved mission is no longer flown."""
        return (
            bool(self.unconfirmed_plan) and time.monotonic() < self._opened_at + _LISTENING_SECONDS
        )

    def resume(self, use: Callable[[str, Any], None]) -> None:
        """Takes up the saved mission if there is now a sign of it. `use` applies a message."""
        saved, situation = self._saved, self._situation
        if not (saved and situation.now):
            return
        if self._is_simulated and self._progress and situation.now < self._progress.clock:
            self._is_of_another_run = True
        if not self._has_sign_of(saved):
            return
        self._saved = None
        changed = self._changed(saved)
        report = situation.execution.report
        # With `auto_replan`, new targets or a failure of long ago would launch drones at start-up.
        is_recent = snapshot.is_recent(saved, self._progress, situation.now)
        if report and report.state != "running":
            if changed or self._is_of_another_run or not is_recent:
                return
        try:
            news = {key: getattr(self._configured, key) for key in changed}
            snapshot.restore(
                situation, snapshot.updated_mission(saved, news), saved, self._progress
            )
        except MothershipError as error:
            self._log.warning(f"the mission in {self._path} is not taken up: {error}")
            return
        topics = {k[len(_TOPIC) :]: v for k, v in saved.configured.items() if k.startswith(_TOPIC)}
        saved_at = snapshot.last_clock(saved, self._progress)
        for topic, message in self._intake.carry_on(topics, saved_at):
            use(topic, message)
        served = counted(len(situation.served), "target")
        self._log.info(f"carrying on with plan {saved.plans[-1].id}, with {served} served")
        if changed:
            self._log.warning(f"the next plan has the mission file's new {', '.join(changed)}")

    def save(self, at_once: bool = False) -> None:
        """Writes what has changed. A mission goes on without its file, so this never raises."""
        situation = self._situation
        if not (self._is_kept and situation.execution.plans):
            return
        self._saved = None
        waited = time.monotonic() - self._written_at
        if not at_once and waited < (_PROGRESS_PERIOD if self.trouble else _NEWS_PERIOD):
            return
        try:
            self._write(at_once or waited > _PROGRESS_PERIOD)
        except (MothershipError, OSError) as error:
            self._written_at = time.monotonic()
            self._complain(f"the mission will not survive a restart: {error}")

    def _write(self, is_due: bool) -> None:
        situation = self._situation
        # A plan that has only been dropped is no reason to write the large part again.
        parts = situation.mission, situation.execution.issued
        if not self._written or any(a is not b for a, b in zip(parts, self._written, strict=True)):
            topics = {_TOPIC + topic: own for topic, own in self._intake.digests.items()}
            self._path.parent.mkdir(parents=True, exist_ok=True)
            plans = snapshot.plans_of(situation, self._digests | topics)
            write_atomically(self._path, plans.model_dump_json())
            self._written, self.trouble, is_due = parts, "", True
        if not situation.underway:
            return
        progress, last = snapshot.progress_of(situation, situation.underway), self._progress_written
        has_news = not last or any(
            getattr(progress, name) != getattr(last, name)
            for name in ("plan_id", "served", "lost", "has_begun", "hears_status", "has_ended")
        )
        is_moving = last and progress.vehicles != last.vehicles and not progress.has_ended
        if has_news or (is_due and is_moving):
            write_atomically(self._progress_path, progress.model_dump_json())
            self._progress_written, self._written_at, self.trouble = progress, time.monotonic(), ""

    def _changed(self, saved: snapshot.SavedPlans) -> list[str]:
        """Lists the keys that were edited in the mission file since."""
        return [key for key, own in self._digests.items() if saved.configured.get(key) != own]

    def _is_in_flight(self, saved: snapshot.SavedPlans) -> bool:
        now = self._situation.now
        return not self._is_of_another_run and snapshot.is_in_flight(saved, self._progress, now)

    def _has_expired(self, saved: snapshot.SavedPlans) -> bool:
        """Whether by the wall's clock the files are too old for their plan to be in flight."""
        last = saved.plans[-1]
        life = max(2 * last.plan.summary.makespan / last.time_scale, _SHORTEST_LIFE)
        try:
            written = (self._progress_path if self._progress else self._path).stat().st_mtime
        except OSError:
            return True
        return self._is_simulated and time.time() > written + life

    def _has_sign_of(self, saved: snapshot.SavedPlans) -> bool:
        situation, progress = self._situation, self._progress
        if (report := situation.execution.report) and report.plan_id:
            return report.plan_id in saved.mission_ids
        # A drone does not say which mission it flies, and an edited file may hold another.
        if self._changed(saved) or not self._is_in_flight(saved):
            return False
        since = situation.now - self._settings["state_timeout"]
        states = [situation.sightings.fresh(drone.id, since) for drone in saved.mission.aircraft]
        if progress and progress.has_begun and not progress.hears_status:
            return any(own.position or own.is_airborne is not None for own in states)
        return any(own.is_airborne for own in states)

    def _read(self, path: Path, model: type[ModelT]) -> ModelT | None:
        try:
            return model.model_validate_json(path.read_bytes()) if self._is_kept else None
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValidationError, MothershipError) as error:
            cause = error.strerror if isinstance(error, OSError) else "it is not a state file"
        if os.path.isfile(path):
            # It may be something else of the user's, which the next plan would overwrite.
            spare = path.with_name(f"{path.name}.unread-{time.time_ns()}")
            try:
                path.rename(spare)
                cause = f"{cause}; it is now {spare.name}"
            except OSError:
                self._is_kept = False
                cause = f"{cause}; it cannot be moved away, so no mission will survive a restart"
        self._complain(f"{path}: cannot be read: {cause}")
        return None

    def _complain(self, text: str) -> None:
        if text != self.trouble:
            self._log.error(text)
        self.trouble = text
