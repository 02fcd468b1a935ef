import "./activity.css";

import * as api from "../api/client";
import type { Activity, ActivityEntry } from "../api/documents";
import { may } from "../api/session";
import type { Page } from "../shell/router";
import { Poller } from "../store/poller";
import { choice } from "../ui/choice";
import { html, patch } from "../ui/dom";
import { card, emptyState, notice, pageHeader, searchField, serverMessage } from "../ui/parts";
import { EntryList } from "./entry_list";

const INTERVAL_MS = 1000;
const SELECTIONS = { all: "All", failed: "Failed", slowest: "Slowest" };

export class ActivityPage implements Page {
  readonly name = "activity";
  readonly title = "Activity";
  readonly icon = "activity";

  private activity?: Activity;
  private selection: keyof typeof SELECTIONS = "all";

  private readonly poller: Poller = new Poller(() => this.poll(), INTERVAL_MS);
  private readonly running = new EntryList(() => this.poller.runNow());
  private readonly recent = new EntryList(() => this.poller.runNow());
  private readonly filter = searchField("Find text or ID", () => this.render());
  private readonly problem = html("div.stack");

  readonly element = html(
    "div.page",
    pageHeader(
      this.title,
      html("span.muted", may("admin") ? "Requests from every client" : "Your requests"),
    ),
    this.problem,
    card("Running", undefined, this.running.element),
    card(
      "Recent",
      html(
        "div.actions",
        this.filter,
        choice("Show", SELECTIONS, this.selection, (selection) => {
          this.selection = selection;
          this.render();
        }),
      ),
      this.recent.element,
    ),
  );

  enter(): void {
    this.poller.start();
  }

  leave(): void {
    this.poller.stop();
  }

  private async poll(): Promise<void> {
    try {
      this.activity = await api.getActivity();
      patch(this.problem);
      this.render();
    } catch (failure) {
      // The frame already tells of a master that does not answer.
      const answered = failure instanceof api.ApiError && failure.status !== 0;
      patch(
        this.problem,
        answered &&
          notice("bad", "The activity could not be read", serverMessage(api.messageOf(failure))),
      );
    }
  }

  private selected(entries: ActivityEntry[]): ActivityEntry[] {
    const wanted = this.filter.value.trim().toLowerCase();
    const matches = entries.filter(
      ({ id, kind, text, error, caller }) =>
        id === wanted || [kind, text, error, caller].join(" ").toLowerCase().includes(wanted),
    );
    if (this.selection === "failed") return matches.filter(({ state }) => state === "failed");
    if (this.selection === "slowest")
      matches.sort((first, second) => second.seconds - first.seconds);
    return matches;
  }

  private render(): void {
    if (this.activity === undefined) return;
    const { running, recent } = this.activity;
    this.running.show(running, html("p.card-body.muted", "Nothing is running."));
    this.recent.show(
      this.selected(recent),
      recent.length > 0
        ? html("p.card-body.muted", "No recent request matches.")
        : emptyState(
            "activity",
            "No request yet",
            "Queries, updates and loads of HTTP and gRPC clients appear here as they end.",
          ),
    );
  }
}
