import "./plan.css";
import "./profile.css";

import * as api from "../api/client";
import type { Profile } from "../api/documents";
import { reasoningParameters, reasoningSwitch } from "../query/reasoning";
import { declaredPrefixes, summarize } from "../rdf/sparql";
import { Page, Visit, handOver, pageUrl } from "../shell/router";
import { keepCatalogFresh, knownPrefixes } from "../store/catalog";
import { fill, html } from "../ui/dom";
import { saveFile } from "../ui/download";
import { icon } from "../ui/icons";
import {
  button,
  emptyState,
  highlight,
  iconButton,
  notice,
  pageHeader,
  serverMessage,
  waiting,
} from "../ui/parts";
import { report } from "./report";

const JOIN_TREES = {
  "": "Planner's join tree",
  "left-linear": "Left-linear tree",
  "right-linear": "Right-linear tree",
  bushy: "Bushy tree",
};

export class ProfilePage implements Page {
  readonly name = "profile";
  readonly title = "Profile";
  readonly icon = "profile";

  private text = "";
  private mode: "profile" | "explain" = "profile";
  private profile?: Profile;
  private running?: AbortController;

  private readonly joinTree = html(
    "select",
    { "aria-label": "Join tree", onchange: () => this.request(this.mode) },
    Object.entries(JOIN_TREES).map(([value, label]) => html("option", { value }, label)),
  );
  private readonly saveButton = iconButton("Download as JSON", "download", () => this.save());
  private readonly tools = html(
    "div.actions",
    { hidden: true },
    reasoningSwitch(() => this.request(this.mode)),
    this.joinTree,
    button("Explain", undefined, { onclick: () => this.request("explain") }),
    button("Profile", "run", { class: "primary", onclick: () => this.request("profile") }),
  );
  private readonly subject = html("div.card.profiled-query", { hidden: true });
  private readonly content = html(
    "div.stack",
    html(
      "div.card",
      emptyState(
        "profile",
        "See where a query spends its time",
        "Press Profile under the editor, or on a query in Activity. You get its plan with " +
          "rows and times, a timeline of each slave, and the traffic between them.",
        html("a.button.primary", { href: pageUrl("query") }, "Go to the editor"),
      ),
    ),
  );

  readonly element = html(
    "div.page",
    pageHeader(this.title, this.tools),
    this.subject,
    this.content,
  );

  enter({ handover }: Visit): void {
    keepCatalogFresh();
    if (handover === undefined) return;
    const text = (this.text = handover.text);
    this.tools.hidden = this.subject.hidden = false;
    fill(
      this.subject,
      html(
        "details",
        html("summary", icon("chevron"), html("code", summarize(text))),
        html("pre.sparql", highlight(text)),
      ),
      this.saveButton,
      button("Edit", "query", {
        class: "quiet",
        onclick: () => handOver("query", { text, run: false }),
      }),
    );
    void this.request(handover.run ? "profile" : "explain");
  }

  private save(): void {
    saveFile(`profile-${this.profile?.id}.json`, new Blob([JSON.stringify(this.profile, null, 2)]));
  }

  private async request(mode: "profile" | "explain"): Promise<void> {
    this.running?.abort();
    const running = (this.running = new AbortController());
    this.mode = mode;
    this.saveButton.disabled = true;
    fill(
      this.content,
      waiting(
        mode === "profile" ? "Running the query" : "Planning the query",
        button("Cancel", "stop", { onclick: () => running.abort() }),
      ),
    );
    try {
      const tree = this.joinTree.value;
      const reasoning = reasoningParameters();
      this.profile = await api.profile(this.text, mode, tree, running.signal, reasoning);
      this.saveButton.disabled = false;
      fill(
        this.content,
        report(this.profile, knownPrefixes().overriddenBy(declaredPrefixes(this.text))),
      );
    } catch (failure) {
      if (running !== this.running) return;
      fill(
        this.content,
        api.wasCancelled(failure)
          ? notice(
              "warning",
              "The query was cancelled",
              html("p", "Explain shows its plan without running it."),
            )
          : notice("bad", "The query failed", serverMessage(api.messageOf(failure))),
      );
    }
  }
}
