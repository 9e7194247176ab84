"""The figures of the radio link, in the words that every page and file uses."""

import math

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.world.link_figures import ANTENNA_HEIGHT, LinkFigures

HIDDEN_MEANS = (
    f"the terrain blocks the straight line from an antenna {ANTENNA_HEIGHT:g} m above the ground; "
    "trees and buildings are not known"
)


def antenna_of(mission: Mission) -> str:
    return "the nearest dock" if mission.movement == "stations" else mission.mothership.id


def hidden_seconds(link: LinkFigures) -> int:
    """Rounds up, so that 0 means never."""
    return math.ceil((link.hidden or 0.0) - 1e-6)


def link_words(link: LinkFigures) -> str:
    seconds = hidden_seconds(link)
    return f"up to {link.farthest:,.0f} m away" + f", hidden by hills for {seconds:,} s" * bool(
        seconds
    )
