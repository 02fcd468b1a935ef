"""Public benchmarks' answers, on the data that is quick enough to load in every run.

benchmarks/check-answers tries a workload under every cover and number of slaves.
"""

import shutil

import pytest
from harness.check_answers import MAX_IMBALANCE, wrong_answers
from harness.cluster import imbalance
from harness.workload import read_queries
from support import shared_path


@pytest.mark.parametrize("data, cover, slave_count", [
    ("bsbm/bsbm-1m.nt.bz2", "mincut", 3),
    ("watdiv/watdiv-10m.nt.bz2", "hash", 2),
], ids=["bsbm", "watdiv"])
def test_every_query_gives_its_recorded_answer(new_cluster, data, cover, slave_count):
    file = shared_path(f"workloads/{data}")
    queries = read_queries(file.parent)
    assert all(query.expected for query in queries)

    cluster = new_cluster(slave_count)
    cluster.start()
    cluster.load(file, cover)
    assert wrong_answers(cluster, queries, seen={}) == []
    assert imbalance(cluster.status()) <= MAX_IMBALANCE

    # pytest keeps the folders of its last few runs, and these are large.
    for node in cluster.nodes:
        assert node.process.stop() == 0
        shutil.rmtree(node.folder)
