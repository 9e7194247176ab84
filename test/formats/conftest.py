import json

import pytest

from drone_mothership_planner import load_mission


@pytest.fixture
def notices():
    return []


@pytest.fixture
def read(tmp_path, notices):
    """Loads a mission whose one section is a file, given as a path or as a name and its content."""

    def load(section, file, content=None, start=None, mission=None, **entry):
        if content is not None:
            file = tmp_path / file
            file.write_bytes(content if isinstance(content, bytes) else content.encode())
        ship = {"id": "van", "start": start or {"lat": 50, "lon": 11}, "speed": 5}
        data = {"mothership": ship, section: [{"file": str(file), **entry}], **(mission or {})}
        (tmp_path / "mission.json").write_text(json.dumps(data))
        return getattr(load_mission(tmp_path / "mission.json", on_notice=notices.append), section)

    return load
