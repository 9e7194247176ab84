"""XML as text and as a tree. Entities are refused, and nothing outside the file is fetched."""

import re
from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from drone_mothership_planner.formats.features import RawPosition, Source
from drone_mothership_planner.formats.files import decode
from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import LimitExceededError

HAS_ENTITIES = "declares XML entities, which are not followed; remove its DOCTYPE"
_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*\?>")
_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")


def xml_text(content: bytes, source: Source) -> str:
    """Decodes XML and drops its declaration, which may name an encoding that it no longer has."""
    declared = found[1].decode() if (found := _ENCODING.match(content)) else ""
    is_plain = declared.lower().startswith("utf") or not declared
    encoding = source.entry.encoding or (None if is_plain else declared)
    return _DECLARATION.sub(r"\1", decode(content, source.path, source.notify, encoding))


def parse_xml(text: str, source: Source) -> Element:
    """Parses XML, and strips the namespaces from its tags."""
    limits.refuse_above(limits.XML_TAGS, text.count("<"), f"tags in {source.path}")
    try:
        root: Element = ElementTree.fromstring(text)
    except DefusedXmlException:
        raise source.fault("", HAS_ENTITIES) from None
    except ParseError as error:
        cause = str(error).partition(":")[0]
        raise source.fault(f"line {error.position[0]}", f"is not valid XML: {cause}") from None
    level = [root]
    for _ in range(limits.NESTING):
        for element in level:
            element.tag = element.tag.rpartition("}")[2]
        level = [child for element in level for child in element]
    if level:
        raise LimitExceededError(f"{source.path}: is nested too deeply")
    return root


def texts(element: Element, path: str) -> Iterator[str]:
    return ((found.text or "").strip() for found in element.iterfind(path))


def kml_position(cells: list[str], where: str, source: Source) -> RawPosition:
    """Reads a longitude, a latitude and maybe a height. More cells come of decimal commas."""
    if len(cells) in (2, 3):
        with suppress(ValueError):
            lon, lat, *_ = map(float, cells)
            return {"lat": lat, "lon": lon}
    raise source.fault(
        where, f"{','.join(cells)[:60]!r} is not longitude,latitude with decimal points"
    )
