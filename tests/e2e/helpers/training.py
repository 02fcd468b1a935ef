"""A workload that makes the space optimiser build something."""

import json

from harness.process import wait_for
from support import TWO_STEPS, chain
from web import N_TRIPLES


def train(endpoint, headers=()):
    """Loads a chain and repeats a join on it. Gives the status's `spare` once it has structures."""
    endpoint.send("POST", "/store?default", chain(0, 2000), N_TRIPLES, headers).expect(204)

    def built():
        endpoint.send("POST", "/sparql", TWO_STEPS, "application/sparql-query", headers).expect(200)
        spare = json.loads(endpoint.send("GET", "/api/status", headers=headers).body)["spare"]
        return spare["structures"] and spare

    return wait_for(built, "a structure to be built")
