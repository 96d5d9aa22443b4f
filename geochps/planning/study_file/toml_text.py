"""A TOML file's tables, and the line of each key, which the standard reader does not keep."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from geochps.errors import InputError
from geochps.text.encoding import MARKS

Key = tuple[str, ...]
MOST_BYTES = 1_000_000
_MOST_DOTS = 20  # in a key. The standard reader's work grows with their square.
_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)|"(?:\\[^\n]|[^"\\\n])*"?'''
    r"""|'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|#[^\n]*|[^\n"'#\[\]{}=.,]+|.""",
    re.DOTALL,
)
_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")
BACKSLASHES = "Write a path with / between its folders, or put it in single quotes."
# By what the reader said, and what the line has. The first that fits is given.
_ADVICE = (
    ("twice|overwrite", "", "Each key and each name may stand only once."),
    ("", "[\u2018\u2019\u201c\u201d\u201e]", 'Use straight quotes: "so".'),
    ("", "[\xa0\u2000-\u200b\u202f\u3000]", "It has a special space. Type a plain one."),
    ("", r'"[^"]*\\', BACKSLASHES),
    ("", r"^\s*\[", 'A table begins like [options."Add one"].'),
    ("", r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters."),
    ("", r"=\s*[\d,. ]+$", "Write a number like 1200.5, or put it in quotes."),
    ("", "", 'A line is like demand = "orders.csv" or p = 3: text goes in quotes.'),
)


def read_toml(path: Path) -> tuple[dict[str, Any], dict[Key, int]]:
    import tomllib

    text = _text(path)
    statements = list(_statements(text, path))
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_error(str(error), text, path)) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} has a list too deep or a number too long to read.") from None
    lines: dict[Key, int] = {}
    table: Key = ()
    for line, written in statements:
        if written.startswith("["):
            key = table = _only_key(tomllib.loads(written))
        else:
            key = table + _only_key(tomllib.loads(f"{written}= 0"))
        for length in range(len(key)):
            lines.setdefault(key[: length + 1], line)
    return tables, lines


def _text(path: Path) -> str:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the study file in it, such as study.toml.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a device or a pipe. Save the study as a file.")
        with path.open("rb") as stream:
            data = stream.read(MOST_BYTES + 1)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path}: there is no such study file.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(data) > MOST_BYTES:
        raise InputError(
            f"{path} is over {MOST_BYTES / 1e6:g} MB, so it is no study file. That is a short TOML "
            "text, which names the files of data."
        )
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), "utf-8-sig")
    text = re.sub("\r+\n|\r", "\n", data.decode(encoding, errors="replace"))
    if "\0" in text:
        raise InputError(f"{path} is not a study file, or is not saved as UTF-8 text.")
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        line = text.count("\n", 0, text.find("\ufffd")) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from None
    return text


def _statements(text: str, path: Path) -> Iterator[tuple[int, str]]:
    """Each table's header, and each key outside brackets, as written."""
    line, depth, dots, is_value = 1, 0, 0, False
    written: list[str] = []
    for token in _TOKEN.findall(f"{text}\n"):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        dots = 0 if token in ("=", ",", "\n") else dots + (token == ".")
        if dots > _MOST_DOTS:
            raise InputError(f"{path}, line {line}: this is not a key of a study.")
        if token == "\n" and depth <= 0:
            if not is_value and (header := "".join(written).strip()):
                yield line, header
            written, is_value = [], False
        elif token == "=" and not is_value:
            yield line, "".join(written).strip()
            is_value = True
        elif not is_value and not token.startswith("#"):
            written.append(token)
        line += token.count("\n")


def _only_key(tables: Any) -> Key:
    key: Key = ()
    while tables and isinstance(tables, dict):
        ((name, tables),) = tables.items()
        key += (name,)
    return key


def _syntax_error(said: str, text: str, path: Path) -> str:
    lines, place = text.rstrip("\n").split("\n"), _PLACE.search(said)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    reason = _PLACE.sub("", said)[:100]
    advice = next(
        advice
        for in_reason, in_line, advice in _ADVICE
        if re.search(in_reason, reason) and re.search(in_line, lines[number - 1][:500])
    )
    return f"{path}, line {number}: this is not TOML ({reason}). {advice}"
