"""A slave whose packets nftables drops, under steady reads and writes over TLS."""

from deployed import deploy
from harness.process import wait_for
from steady import Steady

PROMISED_SECONDS = 5


def test_with_two_replicas_any_one_slave_can_be_cut_off(network, package):
    master, *slaves = network.boot(False, False, False, False)
    cluster = deploy(network, package, [master, *slaves], "replicas = 2\n")
    with Steady(cluster.send).running() as steady:
        # Each round reads a shard from a slave that had to catch up after the round before.
        for slave in [*slaves, slaves[0]]:
            with slave.cut_off():
                wait_for(lambda: cluster.slaves_up() == [each != slave for each in slaves],
                         "the master to miss the slave")
                steady.wait_for_service(20)
                assert cluster.request("/health", role=None)[0] == 200
            wait_for(lambda: all(cluster.slaves_up()), "the slave to catch up")
            steady.wait_for_service()
    print(f"longest pause {steady.longest_pause():.2f} s, {len(steady.refusals)} refusals, "
          f"{steady.breaks} broken answers")
    assert steady.longest_pause() < PROMISED_SECONDS


def test_with_one_replica_the_refusal_names_the_slave_that_is_cut_off(network, package):
    master, *slaves = network.boot(False, False, False)
    cluster = deploy(network, package, [master, *slaves])
    with Steady(cluster.send).running() as steady:
        for slave in slaves:
            name = f"{slave.address}:7481"
            with slave.cut_off():
                assert name in steady.wait_for_refusal()
                wait_for(lambda: not all(cluster.slaves_up()), "the master to miss the slave")
                for target, form in [("/health", None), ("/sparql", "update=CLEAR ALL"),
                                     ("/sparql", "query=SELECT * { ?s ?p ?o } ORDER BY ?o")]:
                    status, text = cluster.request(target, form)
                    assert status == 503 and name in text, text
            steady.wait_for_service()
