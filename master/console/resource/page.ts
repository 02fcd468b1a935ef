import "./resource.css";

import { messageOf, wasCancelled } from "../api/client";
import { isAbsoluteIri } from "../rdf/term";
import type { Page, Visit } from "../shell/router";
import { catalogState, keepCatalogFresh } from "../store/catalog";
import { fill, html } from "../ui/dom";
import { button, notice, pageHeader, serverMessage, waiting } from "../ui/parts";
import { Description, descriptionView, heading } from "./description";
import { readStatements } from "./statements";

/** One IRI, with the triples that lead from it and to it. */
export class ResourcePage implements Page {
  readonly name = "resource";
  readonly title = "Resource";
  readonly element = html("div.page.resource-page");

  private reading?: AbortController;
  private shown?: { iri: string; description: Description };

  constructor() {
    // Opened from a bookmark, the page may be drawn before the store's prefixes are known.
    let prefixesKnown = false;
    catalogState.watch(({ catalog }) => {
      if (!prefixesKnown && catalog !== undefined) this.render();
      prefixesKnown = catalog !== undefined;
    });
  }

  enter({ parameters }: Visit): void {
    keepCatalogFresh();
    const iri = parameters.get("iri") ?? "";
    if (isAbsoluteIri(iri)) {
      void this.read(iri);
    } else {
      fill(
        this.element,
        pageHeader(this.title),
        notice("bad", "This is not an absolute IRI", serverMessage(iri)),
      );
    }
  }

  leave(): void {
    this.reading?.abort();
    this.shown = undefined;
  }

  private async read(iri: string): Promise<void> {
    this.reading = new AbortController();
    const { signal } = this.reading;
    fill(this.element, heading(iri), waiting("Reading its triples"));
    try {
      const [outgoing, incoming] = await Promise.all([
        readStatements(iri, "outgoing", signal),
        readStatements(iri, "incoming", signal),
      ]);
      this.shown = { iri, description: { outgoing, incoming } };
      this.render();
    } catch (failure) {
      if (wasCancelled(failure)) return;
      fill(
        this.element,
        heading(iri),
        notice(
          "bad",
          "Its triples could not be read",
          serverMessage(messageOf(failure)),
          button("Try again", "refresh", { onclick: () => this.read(iri) }),
        ),
      );
    }
  }

  private render(): void {
    if (this.shown === undefined) return;
    const { iri, description } = this.shown;
    fill(this.element, heading(iri, description), descriptionView(iri, description));
  }
}
