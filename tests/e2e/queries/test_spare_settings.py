"""Setting and watching the space optimiser: by options, the command line, HTTP and metrics."""

import json

import pytest
from keys import ROLES, TOKENS, bearer, tokens_option
from support import NODE_OPTIONS, ROOT, Client, chain, run
from training import train
from web import Endpoint

KINDS = ["copies", "neighbours", "joins", "results", "statistics"]
FIELDS = {"budget_bytes", "used_bytes", "kinds", "hops", "settled", "built", "evicted", "retired",
          "saved_seconds", "structures"}
STRUCTURE_FIELDS = {"id", "kind", "description", "bytes", "uses", "saved_seconds", "pinned"}


@pytest.fixture
def serve(start_serve, tmp_path):
    return lambda *options: start_serve(tmp_path / "store", *NODE_OPTIONS, "--slaves", "2",
                                        *options)


def setting(spare):
    assert set(spare) == FIELDS
    return spare["budget_bytes"], spare["kinds"]


def spare_space(client, *arguments):
    return json.loads(client.run("spare-space", "--json", *arguments).stdout)


def test_the_optimiser_is_off_unless_asked_for(sample_cluster, sample_client):
    assert "spare" not in sample_client.status()
    assert "Spare" not in sample_client.run("status").stdout
    assert "is off" in sample_client.run("spare-space").stdout
    assert setting(spare_space(sample_client)) == (0, [])
    assert "atoll_spare" not in Endpoint(sample_cluster.master).get("/metrics").text


def test_the_command_changes_only_what_it_is_given(serve):
    client = Client.of(serve("--spare-space", "8M", "--spare-for", "results, Joins",
                             "--spare-half-life", "30"))
    assert setting(client.status()["spare"]) == (8 << 20, ["joins", "results"])
    assert setting(spare_space(client, "1.5G")) == (3 << 29, ["joins", "results"])
    assert setting(spare_space(client, "--for", "all")) == (3 << 29, KINDS)
    assert setting(spare_space(client)) == (3 << 29, KINDS)
    assert "Spare space: 0 B of 1.5 GiB used" in client.run("status").stdout
    assert "is off" in client.run("spare-space", "0").stdout
    assert "spare" not in client.status()


def test_a_put_changes_the_setting_unless_it_is_faulty_or_foreign(serve):
    web = Endpoint(serve())
    reply = web.send("PUT", "/api/spare-space?size=4096&for=copies,joins").expect(200)
    assert setting(json.loads(reply.body)) == (4096, ["copies", "joins"])
    for parameters, cause in [("", "size=BYTES"), ("size=-1", "bytes"), ("size=1G", "bytes"),
                              ("size=1&for=views", "views"), ("for=", "kind"),
                              ("size=1&kinds=all", "unknown")]:
        web.send("PUT", f"/api/spare-space?{parameters}").expect(400, cause)
    web.send("PUT", "/api/spare-space?size=1",
             headers={"Origin": "http://other.example"}).expect(403)
    assert setting(web.json("/api/status")["spare"]) == (4096, ["copies", "joins"])


def test_what_is_built_is_listed_and_counted(serve):
    server = serve("--spare-space", "64M")
    web = Endpoint(server)
    assert set(train(web)["structures"][0]) == STRUCTURE_FIELDS
    table = Client.of(server).run("spare-space").stdout.partition("\n\n")[2]
    heading, _, first, *_ = table.splitlines()
    assert heading.split()[::2] == ["id", "kind", "size", "uses", "saved", "description"]
    assert first.split("|")[1].strip() in KINDS

    metrics = web.get("/metrics").text
    assert f"\natoll_spare_budget_bytes {64 << 20}\n" in metrics
    assert int(metrics.partition("\natoll_spare_built_total ")[2].split()[0]) > 0
    promtool = run(ROOT / "tests" / "find-program", "prometheus", "/usr/bin/promtool",
                   timeout=600).stdout.strip()
    checked = run(promtool, "check", "metrics", stdin=metrics)
    assert checked.stdout + checked.stderr == ""


def test_only_an_admin_sees_the_structures(serve, tmp_path):
    web = Endpoint(serve("--spare-space", "64M", *tokens_option(tmp_path)))
    train(web, bearer(TOKENS["admin"]))
    for role in ROLES:
        reply = web.send("GET", "/api/status", headers=bearer(TOKENS[role]))
        spare = json.loads(reply.body)["spare"]
        assert spare["built"] > 0
        assert bool(spare["structures"]) == (role == "admin")


def test_a_cut_by_workload_needs_a_workload(serve):
    server = serve("--spare-space", "64M")
    client = Client.of(server)
    client.load_text(chain(0, 10))
    arguments = "repartition", "--cover", "mincut", "--by-workload"
    assert "recorded" in client.run(*arguments, status=1).stderr
    train(Endpoint(server))
    assert "mincut cover" in client.run(*arguments).stderr


def test_hops_stay_until_a_repartition_names_others(serve):
    client = Client.of(serve())
    client.load_text(chain(0, 100))
    assert "2 hops" in client.run("repartition", "--hops", "2").stderr
    client.run("repartition", "--cover", "mincut")
    assert "Spare space: off, 2 hops" in client.run("status").stdout
    client.run("repartition", "--hops", "0")
    assert "spare" not in client.status()
    client.assert_holds_chain(100)
