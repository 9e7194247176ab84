"""Reads a bag as the planner node heard it: the inputs that lead up to each of its decisions."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from drone_mothership_planner import msg
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.bag_types import installed_type, name_of, reader_for
from drone_mothership_planner.ros.conversions import to_seconds
from drone_mothership_planner.ros.inputs import input_type
from drone_mothership_planner.ros.intake import digest_of, source_of
from drone_mothership_planner.ros.journal import unpacked
from drone_mothership_planner.ros.replaying import reading

# This near a decision, the recorder and the node may have had messages in different orders.
_NEAR_SECONDS = 2.0
_UNSTAMPED_SECONDS = 0.25


class Heard(NamedTuple):
    time: float
    topic: str
    message: Any


class Timeline:
    """`decisions` begin with the first request in the bag, and `plans` are by id."""

    def __init__(self, path: Path, max_lag: float) -> None:
        self._path, self._near = path, max(max_lag, _NEAR_SECONDS)
        with reading(path) as bag:
            kind = name_of(msg.Decision)
            spaces = {
                own.topic.rpartition("/")[0] for own in bag.connections if own.msgtype == kind
            }
        if len(spaces) > 1:
            raise InvalidInputError(f"{path}: has several planners, in {some_of(sorted(spaces))}")
        self._prefix = f"{next(iter(spaces), '')}/"
        outputs = list(self._read({names.DECISIONS, names.PLAN}))
        self.plans = {own.id: own for _, topic, own in outputs if topic == names.PLAN}
        decisions = [own for _, topic, own in outputs if topic == names.DECISIONS]
        first = next((n for n, own in enumerate(decisions) if own.mission), None)
        if first is None:
            raise InvalidInputError(
                f"{path}: has no request on `{names.DECISIONS}`; record from before the first plan"
            )
        self.decisions = decisions[first:]
        for own in self.decisions:
            if own.plan_id and own.plan_id not in self.plans:
                raise InvalidInputError(f"{path}: plan {own.plan_id} was not recorded")
        self._is_simulated = unpacked(self.decisions[0].parameters)["use_sim_time"]
        self.end = max((own.time for own in self._inputs()), default=0.0)

    def stretches(self) -> Iterator[tuple[list[Heard], Any]]:
        """Yields each decision with the messages since the last, and then the rest with None."""
        inputs, waiting = self._inputs(), list[Heard]()
        for decision in self.decisions:
            time, marks = to_seconds(decision.header.stamp), unpacked(decision.heard)
            while not waiting or waiting[-1].time <= time + self._near:
                if not (heard := next(inputs, None)):
                    break
                waiting.append(heard)
            sources = [source_of(own.topic, own.message) for own in waiting]
            last_used = {
                sources[n]: n
                for n, own in enumerate(waiting)
                if own.time < time - self._near or _was_used(own, marks.get(sources[n]))
            }
            used = [own for n, own in enumerate(waiting) if n <= last_used.get(sources[n], -1)]
            waiting = [own for n, own in enumerate(waiting) if n > last_used.get(sources[n], -1)]
            yield [own._replace(time=min(own.time, time)) for own in used], decision
            waiting = [own._replace(time=max(own.time, time)) for own in waiting]
        yield [*waiting, *inputs], None

    def _inputs(self) -> Iterator[Heard]:
        clock = None
        for time, topic, message in self._read():
            if topic == names.CLOCK:
                clock = to_seconds(message.clock) if self._is_simulated else None
            elif clock is None and not self._is_simulated:
                yield Heard(time, topic, message)
            else:
                # The bag's own times may be the wall's. A stamp may be ahead of the last tick.
                yield Heard(clock or min(to_seconds(message.header.stamp), time), topic, message)

    def _read(self, outputs: set[str] | None = None) -> Iterator[Heard]:
        """Yields the messages on these topics, or else the inputs and the clock."""
        with reading(self._path) as bag:
            topics = {}
            for own in bag.connections:
                topic = (
                    own.topic if own.topic == names.CLOCK else own.topic.removeprefix(self._prefix)
                )
                kind = installed_type(own.msgtype)
                is_input = topic == names.CLOCK or (kind and kind is input_type(topic))
                if kind and (topic in outputs if outputs else is_input):
                    topics[own.id] = topic, reader_for(own, kind, set())
            chosen = [own for own in bag.connections if own.id in topics]
            for own, nanoseconds, data in bag.messages(chosen) if chosen else ():
                topic, read = topics[own.id]
                yield Heard(nanoseconds / 1e9, topic, read(data))


def _was_used(heard: Heard, mark: float | str | None) -> bool:
    """Whether a message is no later than the last that the node had used, by its stamp or digest."""
    if isinstance(mark, str):
        return digest_of(heard.topic, heard.message) == mark
    stamp = to_seconds(heard.message.header.stamp) or heard.time - _UNSTAMPED_SECONDS
    return mark is not None and stamp <= mark
