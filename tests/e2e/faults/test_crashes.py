"""kill -9 at random moments, while clients write and read.

  ATOLL_CRASH_KILLS  how many kills, divided among the covers (default: 15)
  ATOLL_CRASH_SEED   picks the writes, the victims and the delays (default: 1)

The sleeps here choose moments; nothing that is checked depends on how long they are.
"""

import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.cluster import COVERS
from orders import assert_holds
from store import FIRST, STAGED, Broken, Refused, block, notes
from support import assert_no_sanitizer_report
from tracing import stalled_in_sync
from traffic import Traffic

KILLS = int(os.environ.get("ATOLL_CRASH_KILLS", "15"))
SEED = os.environ.get("ATOLL_CRASH_SEED", "1")

ROUNDS_BETWEEN_AUDITS = 15

# A checkpoint follows about a second of quiet, and a sweep a few.
LONGEST_QUIET_SECONDS = 4.0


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


@pytest.mark.parametrize("cover", COVERS)
def test_no_kill_loses_a_write_or_shows_part_of_one(new_cluster, cover):
    cluster = new_cluster(3)
    cluster.start()
    seed = f"{SEED} {cover}"
    traffic, killer = Traffic(cluster, seed, cover), Killer(cluster, seed)
    rounds = 0
    with traffic.running():
        while killer.kills < KILLS / len(COVERS):
            rounds += 1
            traffic.wait_for_fate("acknowledged", [killer.random.choice(traffic.writers)])
            if rounds % 5 == 3:
                with traffic.quiet():
                    time.sleep(killer.random.uniform(0.8, LONGEST_QUIET_SECONDS))
                    killer.strike()
            else:
                time.sleep(killer.random.uniform(0, 0.6))
                killer.strike()
            if rounds % ROUNDS_BETWEEN_AUDITS == 0:
                traffic.audit()
        traffic.wait_for_fate("acknowledged", traffic.writers)
        traffic.audit()
    print(f"{killer.kills} kills in {rounds} rounds, seed {SEED}")
    for name, fates in traffic.fates.items():
        print(f"{name}: {dict(fates)}")


@pytest.mark.parametrize("size, syncing, victims, fate", [
    (10, 0, [0], Broken), (10, 0, [1], None),
    (STAGED, 0, [0], Broken), (STAGED, 0, [1], None), (STAGED, 0, [0, 1, 2], Broken),
    (STAGED, 1, [0], Broken), (STAGED, 1, [1], Refused),
], ids=["log-master", "log-slave", "commit-master", "commit-slave", "commit-all", "staging-master",
        "staging-slave"])
def test_a_kill_during_a_sync_leaves_the_write_whole_or_absent(
        cluster, store, size, syncing, victims, fate):
    """Random kills seldom meet these moments. A kill keeps what the master has begun to sync."""
    old, new = set(sorted(FIRST)[:10]), notes("new", size)
    update = f"DELETE DATA {block(old)} ; INSERT DATA {block(new)}"
    with ThreadPoolExecutor(1) as writer:
        with stalled_in_sync(cluster.nodes[syncing],
                             lambda: writer.submit(store.update, update)) as write:
            for victim in victims:
                cluster.nodes[victim].process.send(signal.SIGKILL)
        assert isinstance(write.exception(), fate or type(None))
    for victim in victims:
        cluster.nodes[victim].process.kill()
        cluster.nodes[victim].start()
    cluster.master.wait_until_healthy()
    expected = FIRST - old | new if syncing == 0 else FIRST
    assert store.quads() == expected
    later = notes("later", 10)
    store.insert(later)
    assert_holds(store, expected | later)
