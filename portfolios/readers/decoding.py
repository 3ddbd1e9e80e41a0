"""Bytes to text."""

import codecs
import re

from charset_normalizer import from_bytes

from portfolios.readers.decisions import Decisions
from portfolios.readers.reading import Unreadable

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_UNICODE = {encoding: encoding.upper() for encoding in _MARKS.values()} | {"utf-16": "UTF-16"}
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "iso8859-1": "Latin-1",
    "iso8859-2": "Latin-2",
    "iso8859-15": "Latin-9",
    "cp850": "DOS Western European",
    "mac-roman": "Mac Roman",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
}
_NOT_TEXT = "This is not a text, spreadsheet, JSON or zip file."


def decode(content: bytes, decisions: Decisions) -> str:
    encoding = decisions.answer("encoding")
    options = _UNICODE | _CODE_PAGES
    if encoding:
        options.setdefault(encoding.lower(), encoding)
    else:
        encoding = _marked(content) or _code_page(content, decisions)
    try:
        text = content.decode(decisions.settle("encoding", encoding, options=options))
        text.encode()
    except LookupError:
        raise Unreadable(f"“{encoding}” is not a known encoding.") from None
    except ValueError:
        raise Unreadable(f"The file is not text in the encoding {encoding}.") from None
    # Old programs pad the end with NULs or a Ctrl-Z.
    text = text.rstrip("\0\x1a")
    if re.search(r"[\x00-\x08]", text):
        raise Unreadable(_NOT_TEXT)
    return text


def _marked(content: bytes) -> str | None:
    """The encoding, where the bytes leave no doubt."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:1000]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(start) / 4:
            return encoding
    try:
        content.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(content: bytes, decisions: Decisions) -> str:
    """Digits are the same in every code page, so a wrong guess can only garble names."""
    if b"\0" in content[:1000]:
        raise Unreadable(_NOT_TEXT)
    start = content[: 2**20]
    encoding = "cp1252"
    if re.search(rb"[\x80-\xff]{4}", start) or re.search(rb"[\x81\x8d\x8f\x90\x9d]", content):
        sample = b"\n".join([line for line in start.splitlines() if not line.isascii()][:200])
        best = from_bytes(sample, cp_isolation=[codecs.lookup(n).name for n in _CODE_PAGES]).best()
        encoding = codecs.lookup(best.encoding).name if best else "iso8859-1"
    elif re.search(rb"[a-z][\xb3\xb9\x9f]|\xea[a-z]{0,3}cie\b", start):
        # Polish ł, ą, ź and ę, which as Western letters make no words.
        encoding = "cp1250"
    encoding = encoding if encoding in _CODE_PAGES else "iso8859-1"
    decisions.note(
        "encoding_guessed",
        f"The file does not state its encoding and was read as {_CODE_PAGES[encoding]}. "
        "Choose another if names look wrong.",
    )
    return encoding
