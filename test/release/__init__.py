"""Guards what each release promised. A release's folder is written once, by `record`, and stays."""

import json
from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))


def read_json(path):
    return json.loads(path.read_text("utf-8"))
