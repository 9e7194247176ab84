"""The page's first table: our planners against the best result from elsewhere, for each kind."""

from typing import NamedTuple

from benchmarks.page.measuring import Measurements
from benchmarks.table import markdown, percent, plan_count


class _Contest(NamedTuple):
    kind: str
    source: str
    set: str
    entrant: str
    reference: str


CONTESTS = (
    _Contest(
        "One drone and swaps, 16 targets", "Proven optima †", "replenishment-small", "vlsn", "best"
    ),
    _Contest("The same, 100 targets", "30 s of annealing †", "replenishment-large", "vlsn", "best"),
    _Contest("Orienteering", "OPLib's best known", "oplib", "asa", "best known"),
    _Contest("Team orienteering", "Best known for Chao's set 7", "top", "fleet", "best known"),
    _Contest(
        "A helicopter and drones",
        "Zhao et al.'s A-SA, as we wrote it †",
        "helicopter",
        "asa",
        "A-SA",
    ),
    _Contest("A truck and six drones", "Tian et al.'s Table 4", "surveillance", "asaln", "Table 4"),
    _Contest(
        "A swarm from a ship, a280",
        "Savuran and Karakaya's best of ten",
        "swarm-a280",
        "eosrp",
        "the paper's best",
    ),
    _Contest(
        "The same, 42 scenarios", "20 s of ruin and recreate †", "swarm", "eosrp", "best coverage"
    ),
    _Contest(
        "Lines, from open ground",
        "Amorosi et al.'s best, in hours",
        "amdrpg",
        "matheuristic",
        "best reported",
    ),
    _Contest(
        "Lines, from roads",
        "Amorosi et al.'s best, in hours",
        "nmdrpg",
        "matheuristic",
        "best reported",
    ),
    _Contest(
        "A carrier and one drone", "Best known for CVTSP", "cvtsp", "matheuristic", "best known"
    ),
    _Contest(
        "A truck and one drone, small", "Proven optima of Agatz et al.", "tspd", "fleet", "optimum"
    ),
    _Contest(
        "The same, 100 targets", "ICP, in 1.4 s", "tspd-n100", "fleet, single_visit", "record"
    ),
    _Contest("The same, 500 targets", "ICP, in 14 s", "tspd-n500", "fleet, single_visit", "record"),
    _Contest("Time windows", "Soulignac's proven optima", "tsptw", "fleet", "optimum"),
    _Contest(
        "Even tours for drones", "Long runs of He, Hao and Xia", "minmax", "fleet", "best known"
    ),
    _Contest(
        "Even tours for crews",
        "Long runs of He, Hao and Xia",
        "crews-minmax",
        "share",
        "best known",
    ),
)


def overview(measurements: Measurements) -> str:
    heading = [
        "Kind",
        "Best from elsewhere",
        "Ours",
        "Plans",
        "Ours is",
        "Won, tied, lost",
        "Worst",
    ]
    return markdown([[*heading, "Set"], *(_row(own, measurements) for own in CONTESTS)])


def verdict(gain: float) -> str:
    """Words a mean gain, with a loss in bold."""
    size = percent(abs(gain)).removeprefix("+")
    if size == "0.00%":
        return "level"
    return f"{size} better" if gain > 0 else f"**{size} worse**"


def _row(contest: _Contest, measurements: Measurements) -> list[str]:
    result = measurements[contest.set]
    outcome = result.outcomes[contest.entrant]
    found = result.compare(contest.entrant, contest.reference)
    each = [f"{found.wins}, {found.ties}, {found.losses}", verdict(found.gains.min()).strip("*")]
    return [
        contest.kind,
        contest.source,
        f"`{contest.entrant.partition(',')[0]}`, {outcome.time_limit:g} s",
        plan_count(outcome),
        verdict(found.gains.mean()),
        *(["", ""] if contest.reference in result.mean_references else each),
        f"`{contest.set}`",
    ]
