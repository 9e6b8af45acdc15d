"""An Office file as a zip of XML parts, opened within limits."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from typing import Any
from urllib.parse import unquote

from lxml import etree

from linkcalc.errors import LinkcalcError

MAX_UNPACKED_BYTES = 500_000_000
MAX_ELEMENTS = 12_000_000
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
DAMAGED = "the file is damaged or truncated (cut short). Get a fresh copy, or save it again."


def parse_xml(data: bytes) -> Any:
    if data.count(b"<") > 2 * MAX_ELEMENTS:
        raise LinkcalcError("a sheet is too large to read. Move bulk data to another workbook.")
    try:
        root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError:
        raise LinkcalcError(DAMAGED) from None
    if root.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise LinkcalcError("the file holds an XML DOCTYPE, which no Office program writes.")
    return root


def xml_bytes(root: Any) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def refuse_encrypted(data: bytes) -> None:
    if data.startswith(OLE_SIGNATURE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise LinkcalcError("the file is encrypted. Save a copy without its password.")


class Package:
    def __init__(self, data: bytes) -> None:
        refuse_encrypted(data)
        if data.startswith(OLE_SIGNATURE):
            raise LinkcalcError(
                "the file is encrypted, or is in an old Office format. Save it again in the "
                "current format, without a password."
            )
        try:
            self.archive = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            wrong = "this is not an Office file, whatever its name says. Check the extension."
            raise LinkcalcError(DAMAGED if data.startswith(b"PK") else wrong) from None
        if sum(each.file_size for each in self.archive.infolist()) > MAX_UNPACKED_BYTES:
            raise LinkcalcError(
                f"the file unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB. "
                "Move bulk data to another workbook."
            )
        self.names = self.archive.namelist()

    def read(self, part: str) -> bytes:
        try:
            return self.archive.read(part)
        except (KeyError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
            raise LinkcalcError(DAMAGED) from None

    def related(self, part: str) -> dict[str, tuple[str, str]]:
        """A part's relationships: the kind and the target part, by id."""
        folder = posixpath.dirname(part)
        found = {}
        for link in parse_xml(self.read(relationships_part(part))):
            target = unquote(link.get("Target", ""))
            path = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
            found[link.get("Id")] = link.get("Type", "").rpartition("/")[2], path
        return found

    def with_parts(self, replaced: dict[str, bytes | None]) -> bytes:
        """The same file with some parts replaced or added, or dropped if None."""
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as archive:
            archive.comment = self.archive.comment
            for entry in self.archive.infolist():
                name = entry.filename
                data = replaced[name] if name in replaced else self.read(name)
                if data is not None:
                    copy = zipfile.ZipInfo(name, entry.date_time)
                    copy.compress_type, copy.external_attr = (
                        entry.compress_type,
                        entry.external_attr,
                    )
                    archive.writestr(copy, data)
            for name, data in replaced.items():
                if name not in self.names and data is not None:
                    archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
        return output.getvalue()


def relationships_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", name + ".rels")


def split_idle_rows(data: bytes) -> tuple[bytes, bytes]:
    """A worksheet without the empty rows after its last value, and those rows.

    A sheet formatted to the bottom has a million of them, which need not be parsed.
    """
    opening = re.search(rb"<(\w+:)?sheetData>", data)
    if not opening:
        return data, b""
    prefix = opening[1] or b""
    last = max(data.rfind(b"</%b%b>" % (prefix, tag)) for tag in (b"v", b"is", b"f"))
    closing = b"</%brow>" % prefix
    start = data.find(closing, last) + len(closing) if last > 0 else opening.end()
    end = data.rfind(b"</%bsheetData>" % prefix)
    return (data[:start] + data[end:], data[start:end]) if end - start > 100_000 else (data, b"")
