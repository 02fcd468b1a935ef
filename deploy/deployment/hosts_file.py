"""The syntax of a hosts file: settings for all, then a section for each node.

    replicas = 2            # A comment starts a line, or follows a space.
    [master db0]
    [slave db1:7482]
    data = "/srv/disk #2"   # Quotes are optional, and nothing in them is special.
"""

import codecs
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

from . import Failure

COMMENT = r"(?:\s+#.*)?"
HEADING = re.compile(r"\[\s*(master|slave)\s+(\S+?)\s*\]" + COMMENT, re.IGNORECASE)
SETTING = re.compile(r"(?:--)?([a-z][a-z0-9_-]*)\s*=(.*)", re.IGNORECASE)
QUOTED = re.compile(r"""(?:"([^"]*)"|'([^']*)')""" + COMMENT)
# UTF-32's mark begins with UTF-16's.
MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
         (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]


@dataclass(frozen=True)
class Setting:
    key: str
    value: str
    place: str  # FILE:LINE


@dataclass
class Section:
    role: str  # Empty for the settings before the first heading.
    address: str
    place: str
    settings: list[Setting] = field(default_factory=list)


def encoding_of(content: bytes) -> str:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    if b"\0" in content[:2]:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return "utf-8"


def read_lines(path: Path) -> list[str]:
    """A byte that is not of the encoding becomes U+FFFD, which only a comment may hold."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise Failure(f"cannot read {path}: {error.strerror}") from None
    text = content.decode(encoding_of(content), "replace").removesuffix("\x1a")
    return [line.lstrip("\ufeff").strip() for line in re.split(r"\r\n|\r|\n", text)]


def parse_value(text: str, place: str) -> str:
    if quoted := QUOTED.fullmatch(text.strip()):
        value = quoted[1] or quoted[2] or ""
    elif text.strip().startswith(("'", '"')):
        raise Failure(f"{place}: a quote is not closed, or text stands after it")
    else:
        value = re.split(r"\s#", text)[0].strip()
    if not value:
        raise Failure(f"{place}: the value is missing")
    if "\ufffd" in value:
        raise Failure(f"{place}: the value is not valid text; save the file as UTF-8")
    if value[0] in "\u2018\u201c":
        raise Failure(f"{place}: the quotes are curly; use straight ones, or none")
    for character in value:
        if unicodedata.category(character) in ("Cc", "Cf", "Zl", "Zp"):
            raise Failure(f"{place}: the value has the invisible character U+{ord(character):04X}")
    return value


def read_sections(path: Path) -> list[Section]:
    sections = [Section("", "", str(path))]
    for number, line in enumerate(read_lines(path), start=1):
        place = f"{path}:{number}"
        if not line or line.startswith(("#", ";")):
            continue
        if heading := HEADING.fullmatch(line):
            sections.append(Section(heading[1].lower(), heading[2].lower(), place))
        elif setting := SETTING.fullmatch(line):
            key = setting[1].lower().replace("_", "-")
            sections[-1].settings.append(Setting(key, parse_value(setting[2], place), place))
        else:
            raise Failure(f"{place}: expected [master HOST], [slave HOST] or KEY = VALUE, "
                          f"and found {line[:60]!r}")
    return sections
