"""One input file of a deck, edited line by line.

openfast-io reads and rewrites a deck as a whole, by position. It drops what it does not know and
fails without naming the line, so here only the lines that must change are touched.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from windfatigue.errors import InputError
from windfatigue.simulators.openfast.settings import Value, normal
from windfatigue.text import decode, split_lines

TOKEN = re.compile(r""""[^"]*"|'[^']*'|!|[^\s,!]+""")
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?")
_WORD_VALUE = re.compile(r"""["'].*|\.?(t|f|true|false)\.?|default""", re.IGNORECASE)
_KEY = re.compile(r"[A-Za-z]\w*(\(\d+\))?")
_OUTPUT_HEADING = re.compile(
    r"\s*(BldNd_)?OutList\w*\b|\s*-+.*(OutList|OUTPUT CHANNELS)|\s*-+\s*OUTPUTS\s*-", re.IGNORECASE
)
_COMMENT_STARTS = ("!", "#", "%", "--", "==")


def unquote(token: str) -> str:
    return token[1:-1] if token and token[0] in "\"'" and token[-1:] == token[:1] else token


def is_comment(line: str) -> bool:
    return not line.strip() or line.lstrip().startswith(_COMMENT_STARTS)


@lru_cache(maxsize=8192)
def split_entry(line: str) -> tuple[str, int] | None:
    """The key of a `values Key - description` line and the column where its values end."""
    tokens = list(TOKEN.finditer(line))
    if len(tokens) < 2 or is_comment(line):
        return None

    def is_value(token: str) -> bool:
        return bool(NUMBER.fullmatch(token) or _WORD_VALUE.fullmatch(token))

    count = 1
    while count < len(tokens) and is_value(tokens[count][0]):
        count += 1
    rest = [token[0] for token in tokens[count : count + 3]]
    if rest[:1] == ["!"]:  # ROSCO puts its keys in the comment
        rest = rest[1:]
    key = _KEY.match(rest[0]) if rest else None
    if key is None or rest[0][key.end() :][:1] not in ("", "-"):
        return None
    following = rest[1] if len(rest) > 1 else "-"
    # Rows of tables go on with numbers, and their headers with more names.
    if NUMBER.fullmatch(following) or (not is_value(tokens[0][0]) and following[0].isalpha()):
        return None
    return key[0], tokens[count - 1].end()


def format_value(value: Value) -> str:
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | float):
        return f"{value:.12g}"
    if isinstance(value, str):
        words = TOKEN.findall(value)
        # YAML reads 1e-4 as text.
        plain = words and all(NUMBER.fullmatch(w) or w.lower() in ("true", "false") for w in words)
        return value if plain else f'"{unquote(value)}"'
    return ", ".join(format_value(each) for each in value)


def parse_number(token: str, where: str) -> float:
    if not NUMBER.fullmatch(unquote(token)):
        raise InputError(f"{where} must be a number, not '{token}'.")
    return float(unquote(token).lower().replace("d", "e"))


@dataclass
class InputFile:
    """The lines of a file, with `@file` includes spliced in. `sources` lists all files read."""

    path: Path
    lines: list[str]
    sources: list[Path]

    @classmethod
    def read(cls, path: Path, including: tuple[Path, ...] = ()) -> "InputFile":
        if path.resolve() in including:
            raise InputError(f"{path} includes itself.")
        file = cls(path, [], [path])
        for line in split_lines(decode(path.read_bytes())):
            if not line.lstrip().startswith("@"):
                file.lines.append(line)
                continue
            name, *rest = TOKEN.findall(line.lstrip()[1:]) or [""]
            if rest and re.fullmatch(r"\d+([-:]\d+)?", rest[0]):
                raise InputError(f"{path}: including only some lines of {name} is not supported.")
            target = file.locate(unquote(name))
            if not target.is_file():
                raise InputError(f"{path} includes {target}, which does not exist.")
            included = cls.read(target, (*including, path.resolve()))
            file.lines += included.lines
            file.sources += included.sources
        return file

    def content(self) -> bytes:
        return "".join(f"{line}\n" for line in self.lines).encode()

    def locate(self, name: str) -> Path:
        """The file that this one means by `name`."""
        return self.path.parent / name.strip().replace("\\", "/")

    def entries(self) -> list[tuple[int, str]]:
        """The index and key of each `values Key` line."""
        found = ((index, split_entry(line)) for index, line in enumerate(self.lines))
        return [(index, entry[0]) for index, entry in found if entry and not self._is_title(index)]

    def _is_title(self, index: int) -> bool:
        return index == 1 and self.lines[0].lstrip().startswith(("--", "=="))

    def indices(self, key: str) -> list[int]:
        wanted = normal(key)
        return [index for index, found in self.entries() if normal(found) == wanted]

    def has(self, key: str) -> bool:
        return bool(self.indices(key))

    def index(self, key: str) -> int:
        if not (found := self.indices(key)):
            raise InputError(f"{self.path} has no line for {key}, which OpenFAST 5 requires.")
        return found[0]

    def tokens_at(self, index: int) -> list[str]:
        """The values on a line, without its key or comment."""
        line = self.lines[index]
        entry = split_entry(line)
        tokens = TOKEN.findall(line[: entry[1]] if entry else line)
        return tokens[: tokens.index("!")] if "!" in tokens else tokens

    def text(self, key: str) -> str:
        return unquote(self.tokens_at(self.index(key))[0])

    def numbers(self, key: str) -> list[float]:
        return [parse_number(t, f"{self.path}: {key}") for t in self.tokens_at(self.index(key))]

    def number(self, key: str) -> float:
        return self.numbers(key)[0]

    def integer(self, key: str) -> int:
        return int(self.number(key))

    def flag(self, key: str) -> bool:
        return self.text(key).lower().lstrip(".").startswith("t")

    def is_number(self, key: str) -> bool:
        """False for a key that is absent or says "default"."""
        return self.has(key) and bool(NUMBER.fullmatch(self.text(key)))

    def set_at(self, index: int, value: Value) -> None:
        entry = split_entry(self.lines[index])
        rest = self.lines[index][entry[1] :].lstrip(", \t") if entry else ""
        self.lines[index] = f"{format_value(value):<22} {rest}".rstrip()

    def set(self, key: str, value: Value) -> None:
        self.set_at(self.index(key), value)

    def set_if_present(self, key: str, value: Value) -> None:
        for index in self.indices(key):
            self.set_at(index, value)

    def content_after(self, index: int, count: int) -> list[int]:
        """The indices of the next `count` lines that are neither blank nor comments."""
        later = (i for i in range(index + 1, len(self.lines)) if not is_comment(self.lines[i]))
        found = [i for _, i in zip(range(count), later, strict=False)]
        if len(found) < count:
            raise InputError(f"{self.path} ends within the list that starts on line {index + 1}.")
        return found

    def row_indices(self, count_index: int) -> list[int]:
        """The rows of the table whose length stands on the given line, above names and units."""
        where = f"{self.path}, line {count_index + 1}"
        count = int(parse_number(self.tokens_at(count_index)[0], where))
        return self.content_after(count_index, count + 2)[2:]

    def rows(self, *count_keys: str) -> list[list[str]]:
        """The cells of the table under the first of `count_keys` that the file has."""
        key = next((key for key in count_keys if self.has(key)), count_keys[0])
        rows = (self.lines[index].partition("!")[0] for index in self.row_indices(self.index(key)))
        return [TOKEN.findall(row) for row in rows]

    def output_lists(self) -> list[range]:
        """The lines of each list of channels: the ordinary one, then any for all blade nodes."""
        lists, start = [], None
        for index, line in enumerate(self.lines):
            if start is not None and re.match(r"""\s*["']?END|\s*---""", line, re.IGNORECASE):
                lists.append(range(start, index))
                start = None
            elif start is None and index > 1 and _OUTPUT_HEADING.match(line):
                start = index + 1
        return lists

    def listed_channels(self) -> list[str]:
        names = []
        for index in next(iter(self.output_lists()), ()):
            if not is_comment(self.lines[index]):
                first = "".join(TOKEN.findall(self.lines[index])[:1])
                names += re.findall(r"[^\s,;]+", unquote(first))
        return names

    def add_channels(self, names: Iterable[str]) -> None:
        """Append to the list of channels those that it lacks."""
        if not (lists := self.output_lists()):
            raise InputError(f"{self.path} has no list of output channels that closes with END.")
        listed = {name.lower() for name in self.listed_channels()}
        missing = {name.lower(): name for name in names if name.lower() not in listed}
        self.lines[lists[0].stop : lists[0].stop] = missing.values()
