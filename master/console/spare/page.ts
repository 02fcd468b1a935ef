import "./spare.css";

import type { Spare } from "../api/documents";
import { may } from "../api/session";
import type { Page } from "../shell/router";
import { Contact, contact } from "../store/status";
import { Child, html, patch } from "../ui/dom";
import * as format from "../ui/format";
import { badge, emptyState, figure, pageHeader, waiting } from "../ui/parts";
import { budgetCard } from "./budget";
import { BudgetForm } from "./budget_form";
import { structuresCard } from "./structures";

function figures(spare: Spare): HTMLElement {
  return html(
    "dl.figures",
    figure("Budget", format.bytes(spare.budget_bytes), "on each slave"),
    figure("Used", format.bytes(spare.used_bytes), "on the fullest slave"),
    figure("Time saved", format.duration(spare.saved_seconds * 1000), "an estimate"),
    figure("Built", format.count(spare.built), "since the start"),
    figure("Evicted", format.count(spare.evicted), "to make room"),
    figure("Retired", format.count(spare.retired), "by a write or outage"),
  );
}

function offCard(): HTMLElement {
  const advice = [
    "Given disk on each slave, Atoll spends it on the queries that it sees most. ",
    may("admin") ? "Set a budget above" : "An admin can set a budget here",
    ", or start the server with ",
    html("code", "--spare-space SIZE"),
    ".",
  ];
  return html("section.card", emptyState("spare", "The space optimiser is off", advice));
}

function view({ status, problem }: Contact): Child {
  if (status === undefined) {
    return problem === undefined
      ? waiting("Asking the master")
      : emptyState("spare", "No word from the cluster", "This page fills once the master answers.");
  }
  const { spare } = status;
  if (spare === undefined) return offCard();
  if (spare.budget_bytes === 0)
    return [offCard(), spare.structures.length > 0 && structuresCard(spare)];
  return [figures(spare), budgetCard(spare), structuresCard(spare)];
}

export class SparePage implements Page {
  readonly name = "spare";
  readonly title = "Spare space";
  readonly icon = "spare";

  private readonly hops = html("span");
  private readonly content = html("div.stack");
  readonly element = html(
    "div.page.spare",
    pageHeader(this.title, this.hops, may("admin") && new BudgetForm().element),
    this.content,
  );

  constructor() {
    contact.watch(() => {
      if (!this.element.hidden) this.render();
    });
  }

  enter(): void {
    this.render();
  }

  private render(): void {
    const { status, problem } = contact.value;
    const hops = status?.spare?.hops ?? 0;
    this.hops.hidden = hops === 0;
    patch(this.hops, badge(`${format.plural(hops, "hop")} of copies`, "plain"));
    this.content.classList.toggle("stale", status !== undefined && problem !== undefined);
    patch(this.content, view(contact.value));
  }
}
