"""Queries that read each of a shard's orders, and what they must give.

ChooseOrder in slave/scan/matcher.cc sorts a pattern's positions: first those that are bound, then
one that a filter lists, then those that are selected, then the rest. Ties go by subject, predicate,
object. An OPTIONAL of one pattern always searches an order for its left rows.
"""

from collections import Counter
from operator import attrgetter

from store import DEFAULT

# The selected variables that make a scan read a whole order. It finds rows that should be gone.
SCANS = {"SPO": "spo", "SOP": "so", "PSO": "p", "POS": "po", "OSP": "o"}

# The bound variables that make a search use an order. It reads every column, and turns each
# term's text into its ID. OPS needs the predicates listed as well.
SEARCHES = {"SPO": "s", "SOP": "so", "PSO": "p", "POS": "po", "OSP": "o", "OPS": "o"}


def variables(names):
    return " ".join(f"?{name}" for name in names)


def project(quads, names):
    values = map(attrgetter(*names), quads)
    return list(values if len(names) > 1 else zip(values))


def readings_of_graph(label, dataset, quads):
    for order, names in SCANS.items():
        yield (f"a scan of {order} for {label}",
               f"SELECT {variables(names)} {dataset} {{ ?s ?p ?o }}", project(quads, names))
    predicates = ", ".join({quad.p for quad in quads})
    for order, names in SEARCHES.items():
        keys = " ".join(f"({' '.join(key)})" for key in set(project(quads, names)))
        listed = f"FILTER(?p IN ({predicates}))" if order == "OPS" else ""
        yield (f"a search of {order} for {label}",
               f"SELECT ?s ?p ?o {dataset} {{ VALUES ({variables(names)}) {{ {keys} }}"
               f" OPTIONAL {{ ?s ?p ?o {listed} }} }}", project(quads, "spo"))


def readings(quads):
    """Gives a description, a query and its rows, for a store that holds just these quads."""
    named = {quad for quad in quads if quad.g != DEFAULT}
    yield "a scan of GSPO", "SELECT ?s ?p ?o ?g { GRAPH ?g { ?s ?p ?o } }", named
    yield from readings_of_graph("the default graph", "", quads - named)
    # Only a merge of several graphs is scanned in the six orders, so one that is absent is added.
    merge = " ".join(f"FROM {graph}" for graph in {"<urn:absent>", *(quad.g for quad in named)})
    yield from readings_of_graph("the named graphs", merge,
                                 {quad._replace(g=DEFAULT) for quad in named})


def difference(found, expected):
    """Describes how two collections of rows differ, or gives nothing."""
    found, expected = Counter(found), Counter(expected)
    if found.items() == expected.items():
        return None
    missing, extra = expected - found, found - expected
    return (f"{missing.total()} of {expected.total()} rows are missing, such as"
            f" {sorted(missing)[:3]}; {extra.total()} are extra, such as {sorted(extra)[:3]}")


def assert_holds(store, quads):
    """Every order holds just these quads."""
    for description, query, expected in readings(quads):
        fault = difference(store.select(query), expected)
        assert not fault, f"{description}: {fault}"
