"""Small updates that are made from the statements of an N-Triples file, whatever it is about."""

import random
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

from .. import Failure

# An update cannot name a blank node of the store, so statements that have one do not match.
IRI = r"<[A-Za-z][A-Za-z0-9+.-]*:[^>]*>"
STATEMENT = re.compile(rf'\s*({IRI})\s*({IRI})\s*({IRI}|".*"(?:@[\w-]+|\^\^{IRI})?)\s*\.\s*')

MOST_STATEMENTS_OF_A_RESOURCE = 5
MOST_TRIES = 1000
TRIPLES_A_REQUEST = 20_000


class Triple(NamedTuple):
    subject: str
    predicate: str
    object: str


@dataclass
class Updates:
    """Requests, and what they leave in the store and out of it, in whichever order they run."""

    requests: list[str] = field(default_factory=list)
    inserted: list[Triple] = field(default_factory=list)
    deleted: list[Triple] = field(default_factory=list)


def block(triples: Iterable[Triple]) -> str:
    return "{ " + " . ".join(map(" ".join, triples)) + " }"


def in_parts(triples: Sequence[Triple]) -> list[Sequence[Triple]]:
    """Each is small enough for one request."""
    return [triples[start:start + TRIPLES_A_REQUEST]
            for start in range(0, len(triples), TRIPLES_A_REQUEST)]


class Mix:
    """No two of its updates touch the same property of the same subject."""

    def __init__(self, data: BinaryIO) -> None:
        self._data = data
        self._size = data.seek(0, 2)
        self._random = random.Random(1)
        self._serial = 0
        self._touched: set[tuple[str, str]] = set()
        self._objects: dict[str, list[str]] = defaultdict(list)

    def data_updates(self, count: int) -> Updates:
        """Half add a resource, three in ten change a value, and the rest delete a statement."""
        kinds = [self._add_resource, self._change, self._delete]
        return self._make(self._random.choices(kinds, weights=[5, 3, 2], k=count))

    def pattern_updates(self, count: int) -> Updates:
        """Each replaces whatever values a property has, by DELETE/INSERT WHERE."""
        return self._make([self._replace] * count)

    def _make(self, kinds: list[Callable[[Updates], str | None]]) -> Updates:
        updates = Updates()
        for kind in kinds:
            self._serial += 1
            request = next(filter(None, (kind(updates) for _ in range(MOST_TRIES))), None)
            if not request:
                raise Failure("the data has too few N-Triples statements for so many --updates")
            updates.requests.append(request)
        return updates

    def _add_resource(self, updates: Updates) -> str | None:
        """A sibling of a stored resource, with the same links and with strings of its own."""
        model = self._sample(MOST_STATEMENTS_OF_A_RESOURCE)
        triples = [Triple(f"{subject[:-1]}-new{self._serial}>", predicate,
                          self._new_string(value) or value)
                   for subject, predicate, value in dict.fromkeys(model) if subject == model[0][0]]
        updates.inserted += triples
        return f"INSERT DATA {block(triples)}" if triples else None

    def _delete(self, updates: Updates) -> str | None:
        if not (old := self._claim()):
            return None
        updates.deleted.append(old)
        return f"DELETE DATA {block([old])}"

    def _change(self, updates: Updates) -> str | None:
        if not (change := self._new_value(updates)):
            return None
        return f"DELETE DATA {block(change[:1])} ; INSERT DATA {block(change[1:])}"

    def _replace(self, updates: Updates) -> str | None:
        if not (change := self._new_value(updates)):
            return None
        pattern = block([change[0]._replace(object="?old")])
        return f"DELETE {pattern} INSERT {block(change[1:])} WHERE {pattern}"

    def _new_value(self, updates: Updates) -> tuple[Triple, Triple] | None:
        """A stored statement, and the same with a new string or another subject's value."""
        if not (old := self._claim()):
            return None
        value = self._new_string(old.object) or self._random.choice(self._objects[old.predicate])
        if value == old.object:
            return None
        new = old._replace(object=value)
        updates.deleted.append(old)
        updates.inserted.append(new)
        return old, new

    def _new_string(self, value: str) -> str | None:
        return None if value.endswith(">") else f'"{self._serial} {value[1:]}'

    def _claim(self) -> Triple | None:
        for triple in self._sample(1):
            if triple[:2] not in self._touched:
                self._touched.add(triple[:2])
                self._objects[triple.predicate].append(triple.object)
                return triple
        return None

    def _sample(self, lines: int) -> list[Triple]:
        """The statements of some lines that follow each other, from anywhere in the file."""
        self._data.seek(self._random.randint(0, self._size))
        self._data.readline()
        matches = (STATEMENT.fullmatch(self._data.readline().decode()) for _ in range(lines))
        return [Triple(*match.groups()) for match in matches if match]
