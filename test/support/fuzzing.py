"""Damages missions and the files that they name, and lists what fails without a clear error.

scripts/with-ros python test/support/fuzzing.py SECONDS MISSION...
"""

import contextlib
import gzip
import io
import json
import random
import re
import shutil
import struct
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from pathlib import Path

from drone_mothership_planner import MothershipError, load_mission, save_mission
from drone_mothership_planner.formats.documents import parse_yaml
from drone_mothership_planner.formats.mission_file import load_mission_and_files

NUMBERS = [0, -1, 1, 2, 3, 16, 0.5, -0.0, 90, -90, 180, -180, 181, 1e-320, 1e-9, 1e6, 1e9, 1e12]
NUMBERS += [2**31, 2**63, 1e200, -1e308, 10**400, float("nan"), float("inf"), -float("inf")]
WORDS = ["", " ", "\n", "\0", "\ud800", "²", "٣", "İ", "\u2028", "\x85", "\ufffe", "x" * 5000]
WORDS += ["nan", "inf", "1e999", "9" * 5000, "1_0", "0x10", "1,5", "25:61", "08:00", "%s{0}", "no"]
VALUES = [*NUMBERS, *WORDS, None, True, False, [], {}, [[]], [{}], [None], [1, 2], {"a": 1}]
_TOKEN = re.compile(r"[-+]?[0-9][0-9.]*|\w+|\s+|.", re.DOTALL)
_ELEMENT = re.compile(r"(?=(<([\w:]+)[^<>]*?(?:/>|>.*?</\2>)))", re.DOTALL)


def damaged(content, rng, others=()):
    """Returns a file with one fault in its structure, its text or its bytes. `others` lend parts."""
    other = rng.choice([content, *others])
    if rng.random() < 0.93:
        with contextlib.suppress(Exception):  # it is already too damaged to be taken apart
            if content.startswith(b"PK"):
                return _damaged_zip(content, rng)
            if content.startswith(b"\x1f\x8b"):
                return gzip.compress(damaged(gzip.decompress(content), rng), mtime=0)
            return _damaged_text(content.decode(), other.decode(errors="ignore"), rng)
    at = rng.randrange(len(content) + 1)
    piece = rng.choice(
        [
            rng.randbytes(1),
            bytes([rng.choice([0, 1, 127, 128, 255])]) * rng.choice([1, 2, 4]),
            struct.pack("<d", rng.choice([own for own in NUMBERS if isinstance(own, float)])),
        ]
    )
    rest = rng.choices([at + len(piece), at, len(content)], [18, 1, 1])[0]
    return content[:at] + piece + content[rest:]


def _damaged_zip(content, rng):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = rng.choice(list(members))
    members[name] = damaged(members[name], rng) if rng.random() < 0.95 else None
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, member in members.items():
            if member is not None:
                archive.writestr(zipfile.ZipInfo(name), member)
    return buffer.getvalue()


def _damaged_text(text, other, rng):
    is_xml = text.lstrip().startswith("<")
    if not is_xml and rng.random() < 0.8 and (tree := _tree(text)):
        return json.dumps(damaged_tree(tree, rng, _tree(other))).encode()
    if is_xml and rng.random() < 0.4:
        spans, lent = ([own.span(1) for own in _ELEMENT.finditer(t)] for t in (text, other))
    else:
        unit = re.compile(r".*\n?") if rng.random() < 0.15 else _TOKEN
        spans, lent = ([own.span() for own in unit.finditer(t)] for t in (text, other))
        if rng.random() < 0.5:
            spans = [own for own in spans if text[own[1] - 1].isdigit()] or spans
    start, end = rng.choice(spans)
    old, borrowed, odd = text[start:end], other[slice(*rng.choice(lent))], rng.choice(VALUES)
    new = rng.choice(["", old * 2, borrowed, old + borrowed, str(odd), str(rng.choice(NUMBERS))])
    return (text[:start] + new + text[end:]).encode(errors="surrogatepass")


def _tree(text):
    for parse in (json.loads, lambda own: parse_yaml(own, "")):
        with contextlib.suppress(ValueError, MothershipError):
            return tree if isinstance(tree := parse(text), dict | list) else None
    return None


def _slots(tree):
    if isinstance(tree, dict | list):
        for key in list(tree) if isinstance(tree, dict) else range(min(len(tree), 6)):
            yield tree, key
            yield from _slots(tree[key])


def damaged_tree(tree, rng, other=None):
    """Drops, repeats, wraps, adds or replaces one value."""
    holder, key = rng.choice(list(_slots(tree)))
    lender, lent_key = rng.choice(list(_slots(other or tree)))
    old, lent, way = holder[key], json.loads(json.dumps(lender[lent_key])), rng.randrange(10)
    if way == 0:
        del holder[key]
    elif way < 3 and isinstance(holder, list):
        holder.insert(key, old)
    elif way < 3:
        holder[str(lent_key)] = rng.choice([lent, lent, rng.choice(VALUES)])
    elif way < 6 and isinstance(old, int | float):
        holder[key] = rng.choice([*NUMBERS, -old, old * 1000])
    else:
        holder[key] = rng.choice([[old], lent, rng.choice(VALUES), rng.choice(VALUES)])
    return tree


def fault_in(read):
    """Returns what went wrong and where, unless all went well or ended in a clear error."""
    began = time.process_time()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            try:
                read()
            except MothershipError as error:
                str(error).encode()
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        ours = [own for own in frames if "drone_mothership_planner" in own.filename] or frames
        return f"{type(error).__name__} at {Path(ours[-1].filename).name}:{ours[-1].lineno}"
    return "took over 10 s" if time.process_time() - began > 10 else None


def load_and_save(path):
    # Encoding a notice shows that it can be printed.
    mission = load_mission(path, on_notice=str.encode)
    save_mission(mission, saved := path.with_name("saved.json"))
    assert load_mission(saved, on_notice=str.encode) == mission


def trials(missions, folder, rng):
    """Yields a copy of a mission, the one of its files that is damaged, and the fault if any."""
    samples = []
    for number, mission in enumerate(missions):
        copy = shutil.copytree(mission.parent, folder / str(number)) / mission.name
        files = [own for own in load_mission_and_files(copy)[1] if own.is_relative_to(copy.parent)]
        samples += [(copy, own, own.read_bytes()) for own in files]
    while True:
        mission, file, whole = rng.choice(samples)
        content, others = whole, [s[2] for s in samples if s[1].suffix == file.suffix]
        for _ in range(rng.choice([1, 1, 2, 3])):
            content = damaged(content, rng, others)
        file.write_bytes(content)
        yield mission, file, fault_in(lambda path=mission: load_and_save(path))
        file.write_bytes(whole)


def main(seconds, *missions):
    folder, faults = Path(tempfile.mkdtemp(prefix="fuzz")), set()
    end = time.monotonic() + float(seconds)
    for mission, file, fault in trials(map(Path, missions), folder, random.Random()):
        if fault and fault not in faults:
            faults.add(fault)
            print(
                fault, shutil.copytree(mission.parent, folder / f"fault{len(faults)}") / file.name
            )
        if time.monotonic() > end:
            break
    if not faults:
        shutil.rmtree(folder)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
