"""kill -9 at random moments, while clients write and read.

  ATOLL_CRASH_KILLS  how many kills, divided among the covers (default: 15)
  ATOLL_CRASH_SEED   picks the writes, the victims and the delays (default: 1)

The sleeps here choose moments; nothing that is checked depends on how long they are.
"""

import os
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import pytest
from harness.cluster import COVERS
from harness.process import wait_for
from orders import assert_holds
from store import Broken, Quad, Refused, Store, iri, turtle
from support import Client, assert_no_sanitizer_report
from writers import BulkEditor, Editor, Loader, Teller, resource

KILLS = int(os.environ.get("ATOLL_CRASH_KILLS", "15"))
SEED = os.environ.get("ATOLL_CRASH_SEED", "1")

ROUNDS_BETWEEN_AUDITS = 15

# A checkpoint follows about a second of quiet, and a sweep a few.
LONGEST_QUIET_SECONDS = 4.0

FOUNDATION = {Quad(resource(number), iri("near"), resource(number + 7)) for number in range(1500)}


class Traffic:
    """The writers and two readers, each on a thread."""

    def __init__(self, store, seed):
        self.store = store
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

    def wait_for_progress(self, writers):
        """Returns when each has had one more write acknowledged."""
        def counts():
            self.check()
            return [self.fates[writer.name]["acknowledged"] for writer in writers]

        before = counts()
        wait_for(lambda: all(now > then for now, then in zip(counts(), before)), "writes to go on")

    def model(self):
        ledgers = [quad for teller in self.tellers for quad in teller.quads]
        return FOUNDATION.union(Teller.balances(ledgers), *(w.quads for w in self.writers))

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


class Killer:
    def __init__(self, cluster, seed):
        self.cluster = cluster
        self.random = random.Random(f"{seed} killer")
        self.kills = 0

    def strike(self):
        """Kills some nodes, perhaps some more as they recover, and has all serve again."""
        choose, nodes = self.random, self.cluster.nodes
        # The master has the most to lose, so it is drawn twice as often as a slave.
        victims = list(dict.fromkeys(choose.choices(nodes, [2, 1, 1, 1],
                                                    k=choose.choice([1, 1, 1, 2, 5]))))
        self._kill(victims)
        # Past 1.5 seconds, requests stop waiting for a slave.
        time.sleep(choose.choice([0, 0, 0.1, 0.1, 0.3, 0.3, 0.3, 1.7]))
        while choose.random() < 0.25:
            for node in victims:
                node.launch()
            time.sleep(choose.uniform(0, 0.4))
            victims = list(dict.fromkeys([*victims, choose.choice(nodes)]))
            self._kill(victims)
        for node in victims:
            node.start()
        self.cluster.master.wait_until_healthy()

    def _kill(self, victims):
        for process in self.cluster.processes():
            process.check_running()
        print("killing", *(node.process.name for node in victims))
        for node in victims:
            node.process.kill()
            assert_no_sanitizer_report(node.process.log())
        self.kills += 1


def audit(traffic):
    with traffic.quiet():
        model = traffic.model()
        assert_holds(traffic.store, model)
        assert Client.of(traffic.store.master).status()["triples"] == len(model)


@pytest.mark.parametrize("cover", COVERS)
def test_no_kill_loses_a_write_or_shows_part_of_one(new_cluster, cover):
    cluster = new_cluster(3)
    cluster.start()
    Client.of(cluster.master).load_text(turtle(FOUNDATION), "--cover", cover)
    seed = f"{SEED} {cover}"
    traffic, killer = Traffic(Store(cluster.master), seed), Killer(cluster, seed)
    rounds = 0
    with traffic.running():
        while killer.kills < KILLS / len(COVERS):
            rounds += 1
            traffic.wait_for_progress([killer.random.choice(traffic.writers)])
            if rounds % 5 == 3:
                with traffic.quiet():
                    time.sleep(killer.random.uniform(0.8, LONGEST_QUIET_SECONDS))
                    killer.strike()
            else:
                time.sleep(killer.random.uniform(0, 0.6))
                killer.strike()
            if rounds % ROUNDS_BETWEEN_AUDITS == 0:
                audit(traffic)
        traffic.wait_for_progress(traffic.writers)
        audit(traffic)
    print(f"{killer.kills} kills in {rounds} rounds, seed {SEED}")
    for name, fates in traffic.fates.items():
        print(f"{name}: {dict(fates)}")
