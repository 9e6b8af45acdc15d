"""The parts of an Office file while it is being edited."""

from __future__ import annotations

import itertools
import posixpath
from collections.abc import Sequence
from typing import Any

from lxml import etree

from linkcalc.sheets.package import Package, parse_xml, relationships_part, xml_bytes

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_TYPES = "[Content_Types].xml"


def local_name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def child(parent: Any, tag: str, index: int | None = None, **attributes: str) -> Any:
    """A new element in its parent's namespace."""
    element = etree.SubElement(parent, parent.tag[: parent.tag.index("}") + 1] + tag, attributes)
    if index is not None and element is not parent[index]:
        parent.insert(index, element)
    return element


def child_in_order(parent: Any, tag: str, order: Sequence[str], **attributes: str) -> Any:
    """A new element at its place in the schema's order, which Excel insists on."""
    later = order[order.index(tag) + 1 :]
    places = [at for at, each in enumerate(parent) if local_name(each) in later]
    return child(parent, tag, min(places, default=None), **attributes)


class Parts:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.replaced: dict[str, bytes | None] = {}

    def __contains__(self, part: str) -> bool:
        return part in self.replaced or part in self.package.names

    def read(self, part: str) -> bytes:
        return self.replaced.get(part) or self.package.read(part)

    def xml(self, part: str) -> Any:
        return parse_xml(self.read(part))

    def put(self, part: str, root: Any) -> None:
        self.replaced[part] = xml_bytes(root)

    def add(self, pattern: str, data: bytes, kind: str) -> str:
        """A new part, under the first number that is free."""
        part = next(name for at in itertools.count(1) if (name := pattern.format(at)) not in self)
        self.replaced[part] = data
        types = self.xml(_TYPES)
        content_type = f"application/vnd.openxmlformats-officedocument.{kind}+xml"
        child(types, "Override", PartName="/" + part, ContentType=content_type)
        self.put(_TYPES, types)
        return part

    def link(self, source: str, kind: str, target: str) -> str:
        """Relate two parts, and give the link's id."""
        listing = relationships_part(source)
        links = self.xml(listing) if listing in self else parse_xml(_NO_LINKS)
        taken = {each.get("Id") for each in links}
        link = next(name for at in itertools.count(1) if (name := f"rId{at}") not in taken)
        path = posixpath.relpath("/" + target, "/" + posixpath.dirname(source))
        child(links, "Relationship", Id=link, Type=f"{RELATIONSHIPS}/{kind}", Target=path)
        self.put(listing, links)
        return link

    def drop(self, part: str, source: str, kind: str) -> None:
        self.replaced[part] = None
        for name in (_TYPES, relationships_part(source)):
            listing = self.xml(name)
            for each in list(listing):
                if kind in each.get("Type", "") + each.get("ContentType", ""):
                    listing.remove(each)
            self.put(name, listing)
