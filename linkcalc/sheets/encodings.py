"""Bytes as text, in whatever encoding a user's program has saved them."""

from __future__ import annotations

import codecs
import locale
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from linkcalc.errors import LinkcalcError

MAX_TEXT_BYTES = 30_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Each code page, with the bytes that its common letters and signs take. The first to fit a whole
# file is supposed. Statistical detectors guess badly from the few names that a list holds.
_CODE_PAGES = (
    ("cp949", "Korean (code page 949)", rb"\xa1[\xa1-\xe2]|[\xa2-\xa7\xb0-\xc8][\xa1-\xfe]"),
    ("gbk", "Simplified Chinese (GBK)", rb"[\xa1-\xa3\xa6\xb0-\xd7][\xa1-\xfe]"),
    ("cp932", "Japanese (Shift JIS)", rb"[\x81-\x84\x87-\x9f][\x40-\x7e\x80-\xfc]"),
    (
        "cp1251",
        "Cyrillic (Windows-1251)",
        rb"[\x85\x91-\x97\xa0\xa8\xab\xaf-\xb5\xb7-\xbb\xbf-\xff]",
    ),
    ("cp950", "Traditional Chinese (Big5)", rb"[\xa1-\xc6][\x40-\x7e\xa1-\xfe]"),
)
# What a Western text does not have.
_NOT_WESTERN = re.compile(
    rb"""(?x)
    [\xa1-\xff]{3}                                  # three accented letters or signs in a row
    | (?<![A-Za-z]) [\xc0-\xff]{2} (?![A-Za-z])     # a word of two accented letters
    | \xa1 [\xe3-\xe5]                              # the degree and its parts, in GBK
    | [\x81\x8d\x8f\x90\x9d]                        # bytes that Windows-1252 leaves unused
    | (?: [\x82-\x9f] [\x40-\xfc] ){2}              # two characters of Shift JIS
    | (?: [\xa1-\xc6] [\x40-\x7e] ){3}              # three of Big5
    """
)
_HOW_TO_SAVE = "In Excel, save it as 'CSV UTF-8'; in Notepad, choose the encoding UTF-8."


def _marked_encoding(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return encoding


def _in_a_code_page(data: bytes) -> tuple[str, str]:
    """The text of a file that is not UTF-8, and what was supposed."""
    partly = data.decode("utf-8", "surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", partly))
    is_mostly_utf8 = len(re.findall("[^\0-\x7f]", partly)) > 4 * stray
    if _NOT_WESTERN.search(data) and not is_mostly_utf8:
        # A few names may fit several. Excel saves in the machine's own, so that is tried first.
        own = codecs.lookup(locale.getencoding()).name
        for encoding, name, common in sorted(_CODE_PAGES, key=lambda each: each[0] != own):
            with suppress(UnicodeDecodeError):
                if re.sub(common, b"", data).isascii():
                    return data.decode(encoding), name
    # Byte by byte, so that one stray byte does not garble a file that is otherwise UTF-8.
    text = re.sub(
        "[\udc80-\udcff]",
        lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"),
        partly,
    )
    return text, "Windows-1252"


def decode(data: bytes, most_bytes: int = MAX_TEXT_BYTES) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be supposed."""
    if len(data) > most_bytes:
        raise LinkcalcError(f"the text is over the limit of {most_bytes // 10**6} MB.")
    encoding, notes = _marked_encoding(data), []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise LinkcalcError("the text is cut short or damaged. Save it again.") from None
        text, supposed = _in_a_code_page(data)
        notes.append(
            f"The file is not UTF-8, so it was read as {supposed}. Check its names and labels. "
            + _HOW_TO_SAVE
        )
    text = text.rstrip("\x1a\0").lstrip("\ufeff")
    if "\0" in text:
        raise LinkcalcError("this is not a text file. Check that its extension is the right one.")
    return text.replace("\r\n", "\n").replace("\r", "\n"), notes


@contextmanager
def naming_the_encoding(data: bytes) -> Iterator[None]:
    """An error that quotes foreign letters may come of a wrong guess, so it says what that was."""
    try:
        yield
    except LinkcalcError as error:
        garbled = next((each for each in error.errors if not each.cause.isascii()), None)
        with suppress(LinkcalcError):
            if garbled and not data.startswith(b"PK"):
                garbled.cause = " ".join([garbled.cause, *decode(data)[1]])
        raise
