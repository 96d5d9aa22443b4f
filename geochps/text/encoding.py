"""A text file's bytes, whatever wrote them, as UTF-8."""

import codecs
import locale
import re
from itertools import islice

from geochps.errors import InputError

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
OTHER_CODE_PAGES = [
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp874", "cp932", "gbk", "cp949", "cp950"),
]
# Read as cp1252, other alphabets give runs of accented letters, or symbols inside words.
NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|(?!m³)[A-Za-z][£¥³¹¼¾¿¯Ÿ]|[£¥³¹¼¾¯Ÿ][A-Za-zà-ÿ]|\ufffd"
)
FOREIGN_RUN = re.compile(rb"[\x80-\xff][^\r\n,;\t\"<]*")
MAC_LETTER = re.compile(rb"[\x81-\x90\x98-\x9f]|[a-z][\x96\x97][a-z]")
SAMPLED_RUNS = 500


def to_utf8(data: bytes, label: str, encoding: str | None) -> tuple[bytes, list[str]]:
    """Return the text in UTF-8 with no byte-order mark, and a warning if that took a guess.

    `encoding` is used only where the bytes leave room for doubt, so that one flag can serve a run
    in which just one file needs it.
    """
    wide = _wide_encoding(data)
    if wide:
        return _decode(data, wide, label).encode(), []
    data = data.removeprefix(codecs.BOM_UTF8)
    if is_utf8(data):
        return data, []
    if encoding:
        return _decode(data, encoding, label).encode(), []
    mixed = _mend_stray_bytes(data)
    if mixed is not None:
        return mixed.encode(), [f"{label}: read a few bytes that are not UTF-8 as cp1252."]
    guess, warning = guess_code_page(data, label)
    return data.decode(guess, errors="replace").encode(), [warning]


def as_unicode(text: str) -> str:
    """With U+FFFD for each lone surrogate, as which Python keeps a byte that is not UTF-8."""
    return text if text.isascii() else re.sub("[\ud800-\udfff]", "\ufffd", text)


def is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def guess_code_page(data: bytes, label: str) -> tuple[str, str]:
    """The likeliest Windows code page, and a warning that lets the user check it."""
    runs = islice(FOREIGN_RUN.finditer(data), SAMPLED_RUNS)
    pieces = [
        re.split(rb"[\r\n,;\t\">]", data[max(0, run.start() - 12) : run.start()])[-1] + run[0]
        for run in runs
    ]
    text = b"\n".join(pieces)
    guess = "cp1252"
    local = codecs.lookup(locale.getencoding()).name
    if b"\r" in data and b"\n" not in data and MAC_LETTER.search(data):
        guess = "mac_roman"  # only Excel's "CSV (Macintosh)" ends its lines so
    elif local in OTHER_CODE_PAGES and "\ufffd" not in text.decode(local, errors="replace"):
        guess = local  # what Excel writes on this computer
    elif len(NOT_WESTERN.findall(text.decode(guess, errors="replace"))) * 10 > len(pieces):
        from charset_normalizer import from_bytes

        best = from_bytes(text, cp_isolation=OTHER_CODE_PAGES).best()
        guess = best.encoding if best else guess
    example = repr(pieces[0].decode(guess, errors="replace").strip()[:40])
    return guess, (
        f"{label}: the text is not UTF-8, and was read as {guess}. "
        f"If {example} is misspelt, name the right code page with `encoding`."
    )


def _wide_encoding(data: bytes) -> str | None:
    for mark, name in MARKS:
        if data.startswith(mark):
            return name
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode(data: bytes, encoding: str, label: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise InputError(
            f"{label}: line {line} is not {encoding} text. "
            "Check `encoding`, or save the file again as UTF-8."
        ) from None


def _mend_stray_bytes(data: bytes) -> str | None:
    """Read a file that is UTF-8 but for a few letters pasted from a Windows program."""
    text = data.decode(errors="surrogateescape")
    strays = len(data) - len(text.encode(errors="ignore"))
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - strays
    # Two-byte code pages make valid UTF-8 by chance, but their strays come in runs.
    if sound < strays or re.search("[\udc80-\udcff]{3}", text):
        return None
    high = bytes(range(128, 256)).decode("cp1252", errors="replace")
    return re.sub("[\udc80-\udcff]", lambda stray: high[ord(stray[0]) - 0xDC80], text)
