"""Clients that write and read without pause, and check all that they see."""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

from harness.process import wait_for
from orders import assert_holds
from store import Broken, Quad, Refused, Store, iri, turtle
from support import Client
from writers import BulkEditor, Editor, Loader, Teller, resource

FOUNDATION = {Quad(resource(number), iri("near"), resource(number + 7)) for number in range(1500)}


class Traffic:
    """The writers and two readers, each on a thread. The store must be empty at first."""

    def __init__(self, cluster, seed, cover="hash"):
        Client.of(cluster.master).load_text(turtle(FOUNDATION), "--cover", cover)
        self.cluster = cluster
        self.store = store = Store(cluster.master)
        self.tellers = [Teller(f"teller{number}", store, seed) for number in (1, 2)]
        self.small = [*self.tellers, Editor("editor1", store, seed), Editor("editor2", store, seed)]
        self.large = [BulkEditor("bulk", store, seed), Loader("loader", store, seed)]
        self.writers = self.small + self.large
        self.fates = {writer.name: Counter() for writer in self.writers}
        self._turns = {writer: threading.Lock() for writer in self.writers}
        self._open, self._ended = threading.Event(), threading.Event()
        self._threads = []

    @contextmanager
    def running(self):
        self._open.set()
        small_reads = [partial(Teller.check_books, self.tellers), *(w.read for w in self.small)]
        with ThreadPoolExecutor(len(self.writers) + 2) as pool:
            self._threads = [pool.submit(self._write, writer) for writer in self.writers]
            self._threads += [pool.submit(self._read, small_reads, 0.005),
                              pool.submit(self._read, [w.read for w in self.large], 0.1)]
            try:
                yield
                self.check()
            finally:
                self._ended.set()
                self._open.set()

    @contextmanager
    def quiet(self):
        """No write is under way inside. The readers go on."""
        self._open.clear()
        for turn in self._turns.values():
            with turn:
                pass
        self.check()
        yield
        self._open.set()

    def check(self):
        """Raises what a thread has found."""
        for thread in self._threads:
            if thread.done():
                thread.result()

    def wait_for_fate(self, fate, writers):
        """Returns when one more write of each has met that fate."""
        def counts():
            self.check()
            for process in self.cluster.processes():
                process.check_running()
            return [self.fates[writer.name][fate] for writer in writers]

        before = counts()
        wait_for(lambda: all(now > then for now, then in zip(counts(), before)),
                 f"writes to be {fate}")

    def audit(self):
        """Every order holds just what the writers have committed."""
        with self.quiet():
            ledgers = [quad for teller in self.tellers for quad in teller.quads]
            model = FOUNDATION.union(Teller.balances(ledgers), *(w.quads for w in self.writers))
            assert_holds(self.store, model)
            assert Client.of(self.store.master).status()["triples"] == len(model)

    def _write(self, writer):
        while not self._ended.wait(writer.random.expovariate(1 / writer.MEAN_PAUSE_SECONDS)):
            self._open.wait()
            with self._turns[writer]:
                if self._open.is_set() and not self._ended.is_set():
                    self.fates[writer.name][writer.write(self._retry)] += 1

    def _read(self, reads, pause):
        while not self._ended.is_set():
            for read in reads:
                self._retry(read)
                self._ended.wait(pause)

    def _retry(self, read):
        while not self._ended.is_set():
            try:
                return read()
            except Refused as refusal:
                assert refusal.status == 503, refusal
            except Broken:
                pass
            self._ended.wait(0.05)
