import * as api from "../api/client";
import { readChunks } from "../api/stream";
import { localName } from "../rdf/term";
import { storeChanged } from "../store/catalog";
import { Question, confirmDestruction } from "../ui/dialog";
import { html } from "../ui/dom";
import { download } from "../ui/download";
import * as format from "../ui/format";
import { showFailure, showLastingToast, showToast } from "../ui/toast";

function questionFor(graph: api.GraphChoice, triples: number): Question {
  const loss = `${format.plural(triples, "triple")} will be removed. This cannot be undone.`;
  if (graph === "all") {
    const consequence = html("p", `Every graph is dropped: ${loss} You may want a backup first.`);
    return { title: "Drop all data?", consequence, action: "Drop all", word: "drop" };
  }
  if (graph === "default") {
    return { title: "Empty the default graph?", consequence: html("p", loss), action: "Empty it" };
  }
  return {
    title: "Drop this graph?",
    consequence: [html("code", graph.iri), html("p", loss)],
    action: "Drop it",
  };
}

/** Asks first. */
export async function dropGraph(graph: api.GraphChoice, triples: number): Promise<void> {
  if (!(await confirmDestruction(questionFor(graph, triples)))) return;
  const progress = showLastingToast("plain", "Dropping…");
  try {
    const { removed } = await api.drop(graph);
    showToast(`Removed ${format.plural(removed, "triple")}`);
  } catch (failure) {
    showFailure("The drop failed", api.messageOf(failure));
  }
  progress.remove();
  storeChanged();
}

/** The browser itself fetches a backup, straight to disk, since it may be as large as the store. */
export async function backUp(): Promise<void> {
  try {
    html("a", { href: await api.backupUrl(), download: true }).click();
  } catch (failure) {
    showFailure("The backup could not start", api.messageOf(failure));
  }
}

export function exportGraph(graph: "default" | { iri: string }): Promise<void> {
  const name = graph === "default" ? graph : localName(graph.iri).replace(/[^\w-]/g, "") || "graph";
  return download(`${name}.ttl`, async function* (signal) {
    yield* readChunks(await api.getGraph(graph, "text/turtle", signal));
  });
}
