"""Bytes to text."""

import codecs
import re
from contextlib import suppress

from charset_normalizer import from_bytes

from portfolios.readers.cells.headers import Field, field_of
from portfolios.readers.cells.words import fold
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
# A row added in another program is likeliest to be in the Western code page.
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_HANJA, _HANGUL = re.compile("[一-鿿]"), re.compile("[가-힣]")
_NOT_TEXT = "This is not a text, spreadsheet, JSON or zip file."


def decode(content: bytes, decisions: Decisions) -> str:
    encoding = decisions.answer("encoding")
    options = _UNICODE | _CODE_PAGES
    if encoding:
        options.setdefault(encoding.lower(), encoding)
    else:
        encoding = _marked(content) or _code_page(content, decisions)
    try:
        text = _decoded(content, decisions.settle("encoding", encoding, options=options), decisions)
        text.encode()
    except LookupError:
        raise Unreadable(f"“{encoding}” is not a known encoding.") from None
    except ValueError:
        raise Unreadable(
            f"The file is not text in the encoding {encoding}. Choose another."
        ) from None
    # Old programs pad the end with NULs or a Ctrl-Z.
    text = text.rstrip("\0\x1a")
    if re.search(r"[\x00-\x08]", text):
        raise Unreadable(_NOT_TEXT)
    return text


def _decoded(content: bytes, encoding: str, decisions: Decisions) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or not _is_mostly_utf8(content):
            raise
        line = content.count(b"\n", 0, error.start) + 1
    decisions.note("stray_bytes", f"Line {line} has a damaged character. Check the names.")
    return content.decode(errors="surrogateescape").translate(_STRAY_BYTES)


def _is_mostly_utf8(content: bytes) -> bool:
    """Text in a code page seldom forms UTF-8's sequences by chance, and never mostly."""
    whole = content.decode(errors="ignore")
    stray = len(content) - len(whole.encode())
    return len(whole) - len(whole.encode("ascii", "ignore")) >= stray


def _marked(content: bytes) -> str | None:
    """The encoding, where the bytes leave no doubt."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:1000]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(start) / 4:
            return encoding
    return "utf-8" if _is_mostly_utf8(content) else None


def _code_page(content: bytes, decisions: Decisions) -> str:
    """Digits are the same in every code page, so a wrong guess can only garble names."""
    if b"\0" in content[:1000]:
        raise Unreadable(_NOT_TEXT)
    start = content[: 2**20]
    sample = b"\n".join([line for line in start.splitlines() if not line.isascii()][:200])
    likely = _making_sense(sample)
    encoding = "cp1252"
    if re.search(rb"[\x80-\xff]{4}", start) or re.search(rb"[\x81\x8d\x8f\x90\x9d]", content):
        best = from_bytes(sample, cp_isolation=[codecs.lookup(n).name for n in likely]).best()
        encoding = codecs.lookup(best.encoding).name if best else "iso8859-1"
    elif re.search(rb"[a-z][\xb3\xb9\x9f]|\xea[a-z]{0,3}cie\b", start):
        # Polish ł, ą, ź and ę, which as Western letters make no words.
        encoding = "cp1250"
    encoding = encoding if encoding in likely else likely[0]
    decisions.note(
        "encoding_guessed",
        f"The file does not say how its letters are stored, and was read as "
        f"{_CODE_PAGES[encoding]}. If names look wrong, choose another encoding.",
    )
    return encoding


def _making_sense(sample: bytes) -> list[str]:
    """The code pages in which the most cells are known headers. A few letters show little else."""
    known = {}
    for encoding in _CODE_PAGES:
        # Windows' Korean accepts nearly any pair of bytes, but real text keeps to the older set.
        with suppress(UnicodeDecodeError):
            text = sample.decode("euc_kr" if encoding == "cp949" else encoding)
            if encoding != "cp949" or len(_HANJA.findall(text)) <= len(_HANGUL.findall(text)) / 10:
                cells = re.split(r'[,;|\t\n"]', re.sub(r"\(.*?\)", "", text[:1000]))
                fields = [field_of(cell) for cell in cells if not fold(cell).isascii()]
                known[encoding] = len(fields) - fields.count(Field.OTHER)
    return [encoding for encoding, count in known.items() if count == max(known.values())]
