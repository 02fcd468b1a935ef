"""Starts real stores, queries them and checks their answers, for benchmarks/ and tests/e2e."""


class Failure(Exception):
    """Something that stops a run, with a message for the person who started it."""
