"""The pages' templates, in which all text is escaped."""

from functools import partial
from pathlib import Path

import jinja2
from bokeh.resources import Resources

from drone_mothership_planner.formats.plan_facts.link_words import hidden_seconds
from drone_mothership_planner.model.clock import clock_text
from drone_mothership_planner.model.values import spelled
from drone_mothership_planner.model.wording import counted, some_of


def template(name: str, start_time: str | None = None) -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters |= {
        "clock": partial(clock_text, start_time),
        "counted": counted,
        "hidden_seconds": hidden_seconds,
        "some_of": some_of,
        "spelled": spelled,
    }
    bokeh = Resources(mode="inline", components=["bokeh"], log_level="warn").render_js()
    return templates.get_template(name, globals={"bokeh": bokeh})
