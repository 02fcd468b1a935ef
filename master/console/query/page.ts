import "./query.css";

import { Editor } from "../editor/editor";
import { isUpdate, mayRemoveData, summarize } from "../rdf/sparql";
import { Page, Visit, handOver, pageUrl } from "../shell/router";
import { COMMAND_KEY } from "../shell/shortcuts";
import { Catalog, catalogState, keepCatalogFresh } from "../store/catalog";
import { loadSaved, save } from "../store/saved";
import { contact } from "../store/status";
import { confirmDestruction } from "../ui/dialog";
import { html } from "../ui/dom";
import * as format from "../ui/format";
import { Menu, MenuItem } from "../ui/menu";
import { button, emptyState, highlight, pageHeader } from "../ui/parts";
import { showFailure } from "../ui/toast";
import { examplesFor, firstTriples } from "./examples";
import { LONGEST_SAVED_TEXT, clearHistory, readHistory, remember } from "./history";
import { reasoningSwitch } from "./reasoning";
import { ResultPanel } from "./result_panel";
import { Run } from "./run";

const PROGRESS_INTERVAL_MS = 100;

function savedDraft(): string {
  const draft = loadSaved("draft");
  return typeof draft === "string" ? draft : firstTriples("default");
}

function confirmUpdate(text: string): Promise<boolean> {
  return confirmDestruction({
    title: "Run this update?",
    consequence: [
      html("p", "It can remove triples, and cannot be undone."),
      html("pre.sparql", highlight(text)),
    ],
    action: "Run the update",
  });
}

export class QueryPage implements Page {
  readonly name = "query";
  readonly title = "Query";
  readonly icon = "query";

  private readonly editor: Editor = new Editor(savedDraft(), {
    run: () => this.run(),
    profile: () => this.profile(true),
    changed: () =>
      save("draft", this.editor.text.length > LONGEST_SAVED_TEXT ? null : this.editor.text),
  });
  private readonly panel = new ResultPanel();
  private readonly cancelButton = button("Cancel", "stop", {
    hidden: true,
    onclick: () => this.cancel(),
  });
  private current?: Run;
  private welcomedWith?: Catalog;

  readonly element = html(
    "div.page.query-page",
    pageHeader(
      this.title,
      new Menu("Examples", "idea", () => this.exampleItems()).element,
      new Menu("History", "history", () => this.historyItems()).element,
    ),
    html(
      "section.card.editor-card",
      { "aria-label": "Editor" },
      this.editor.element,
      html(
        "div.actions.editor-actions",
        button("Run", "run", { class: "primary", onclick: () => this.run() }),
        button("Profile", "profile", { onclick: () => this.profile(true) }),
        button("Explain", undefined, { onclick: () => this.profile(false) }),
        reasoningSwitch(),
        this.cancelButton,
        html("span.hint", `${COMMAND_KEY}+Enter runs · Ctrl+Space completes`),
      ),
    ),
    this.panel.element,
  );

  constructor() {
    this.welcome();
    catalogState.watch(({ catalog }) => {
      if (catalog !== this.welcomedWith) this.welcome();
    });
    contact.watch(() => {
      if (!this.element.hidden) keepCatalogFresh();
    });
    this.element.addEventListener("keydown", (event) => {
      // The list of completions takes an Escape for itself.
      if (event.key === "Escape" && !event.defaultPrevented) this.cancel();
    });
  }

  enter({ handover }: Visit): void {
    keepCatalogFresh();
    if (handover) this.editor.text = handover.text;
    if (handover?.run) void this.run();
    // On a touch screen, the keyboard would cover the page.
    if (!matchMedia("(pointer: coarse)").matches) this.editor.focus();
  }

  private welcome(): void {
    const catalog = catalogState.value.catalog;
    this.welcomedWith = catalog;
    if (catalog?.predicates.length === 0) {
      this.panel.showWelcome(
        emptyState(
          "data",
          "The store is empty",
          "Load some data, and the editor will know its classes and predicates.",
          html("a.button.primary", { href: pageUrl("data") }, "Upload data"),
        ),
      );
      return;
    }
    const starters = examplesFor(catalog)
      .slice(0, 3)
      .map(({ title, text }) =>
        button(format.clip(title, 40), undefined, { onclick: () => this.runExample(text) }),
      );
    this.panel.showWelcome(
      emptyState(
        "run",
        "Run a query to see its result",
        "Write your own, or start from one that suits this data.",
        catalog && starters,
      ),
    );
  }

  private exampleItems(): MenuItem[] {
    return examplesFor(catalogState.value.catalog).map(({ title, text }) => ({
      label: title,
      choose: () => this.runExample(text),
    }));
  }

  private historyItems(): MenuItem[] | string {
    const items = readHistory().map(({ text, time, outcome }) => ({
      label: html("code", summarize(text)),
      note: `${format.moment(new Date(time))} · ${outcome}`,
      choose: () => {
        this.editor.text = text;
        this.editor.focus();
      },
    }));
    if (items.length === 0) return "What you run is listed here, and kept in this browser.";
    return [...items, { label: "Clear the history", choose: () => this.forgetHistory() }];
  }

  private async forgetHistory(): Promise<void> {
    const consequence = html("p", "This browser forgets every query that was run in it.");
    if (await confirmDestruction({ title: "Clear the history?", consequence, action: "Clear" })) {
      clearHistory();
    }
  }

  private runExample(text: string): void {
    this.editor.text = text;
    this.editor.focus();
    void this.run();
  }

  private cancel(): void {
    if (document.activeElement === this.cancelButton) this.editor.focus();
    this.current?.cancel();
  }

  private profile(run: boolean): void {
    this.editor.declarePrefixes();
    if (isUpdate(this.editor.text)) {
      showFailure("An update has no profile", "To study its WHERE clause, put that in a SELECT.");
    } else {
      handOver("profile", { text: this.editor.text, run });
    }
  }

  private async run(): Promise<void> {
    // A new query replaces a running one, but an update is never cancelled in passing.
    if (this.current?.isUpdate && this.current.state === "running") return;
    this.editor.declarePrefixes();
    this.editor.clearError();
    const text = this.editor.text;
    if (isUpdate(text) && mayRemoveData(text) && !(await confirmUpdate(text))) return;

    this.current?.cancel();
    const run = new Run(text);
    this.current = run;
    this.cancelButton.hidden = false;
    this.panel.follow(run);
    const progress = setInterval(() => this.panel.update(), PROGRESS_INTERVAL_MS);
    await run.execute();
    clearInterval(progress);
    remember(text, run.outcome);
    if (run !== this.current) return;
    this.cancelButton.hidden = true;
    this.panel.update();
    if (run.state === "failed" && this.editor.text === text) this.editor.markError(run.problem);
  }
}
