"""The workload's queries, each with the answer that it must keep giving."""

import time
from dataclasses import dataclass

from ..answers import Answer, answer_of
from ..workload import Query
from .access import Mistake, Session


def fingerprint(body: bytes) -> int:
    """Far cheaper than an Answer, and as blind to the order of rows."""
    return sum(map(hash, body.split(b"\r\n")))


@dataclass(frozen=True)
class Question:
    name: str
    text: str
    answer: Answer
    fingerprint: int
    seconds: float  # On a quiet store.

    def check(self, body: bytes) -> None:
        if fingerprint(body) != self.fingerprint and (answer := answer_of(body)) != self.answer:
            raise Mistake(f"{self.name} gave {answer}, not {self.answer}")


def ask_once(session: Session, query: Query) -> Question:
    """A query with no recorded answer is held to the one that it gives now."""
    session.query(query.text)
    began = time.monotonic()
    body = session.query(query.text)
    seconds = time.monotonic() - began
    answer = answer_of(body)
    if query.expected and answer != query.expected:
        raise Mistake(f"{query.name} gave {answer}, not {query.expected}")
    return Question(query.name, query.text, answer, fingerprint(body), seconds)
