import type { Operator, Profile } from "../api/documents";
import { warningNotice } from "../query/reasoning";
import type { Prefixes } from "../rdf/prefixes";
import { Watched } from "../store/watched";
import { Child, fill, html } from "../ui/dom";
import * as format from "../ui/format";
import { card, figure, notice } from "../ui/parts";
import { expansionsCard } from "./expansions";
import { inspector } from "./inspector";
import { planView } from "./plan_view";
import { timeline } from "./timeline";
import { betweenSlaves, sum, trafficCard } from "./traffic";

/** With more nodes than this, the traffic matrix needs the whole width of the page. */
const MOST_NODES_SIDE_BY_SIDE = 5;

function figures(profile: Profile): HTMLElement {
  const { operators, first_result_ms: first, last_result_ms: last = 0, imbalance = 0 } = profile;
  const estimate = operators[operators.length - 1].estimated_rows;
  const crossing = betweenSlaves(profile);
  return html(
    "dl.figures",
    figure(
      "Rows",
      format.shortCount(profile.rows ?? 0),
      `${format.shortCount(estimate)} estimated`,
    ),
    figure(
      "Planning",
      format.duration(profile.planning_ms),
      format.plural(operators.length, "operator"),
    ),
    figure(
      "First result",
      typeof first === "number" ? format.duration(first) : "–",
      "from the start",
    ),
    figure("Last result", format.duration(last), "from the start"),
    figure(
      "Between slaves",
      format.bytes(sum(crossing, "bytes")),
      format.plural(sum(crossing, "rows"), "row"),
    ),
    figure("Work imbalance", imbalance.toFixed(3), "Gini; 0 is even"),
  );
}

function legend(...entries: [swatch: string, meaning: string][]): HTMLElement {
  return html(
    "span.legend.muted",
    entries.map(([swatch, meaning]) => html("span", { class: swatch }, meaning)),
  );
}

/** The root, if nothing was measured. */
function busiest(operators: Operator[]): Operator {
  return operators.reduce((best, operator) =>
    (operator.work_ms ?? 0) >= (best.work_ms ?? 0) ? operator : best,
  );
}

export function report(profile: Profile, prefixes: Prefixes): Child {
  const selected = new Watched(busiest(profile.operators));
  const details = html("aside.inspector", {
    "aria-label": "Selected operator",
    "aria-live": "polite",
  });
  selected.watch((operator) => fill(details, inspector(operator, profile, prefixes)));

  const plan = card(
    "Plan",
    profile.ran &&
      legend(["swatch-heat", "share of work"], ["swatch-network", "sent to an exchange"]),
    html("div.plan-body", planView(profile, prefixes, selected), details),
  );
  const parts = profile.ran
    ? [
        figures(profile),
        plan,
        html(
          "div",
          { class: profile.nodes.length > MOST_NODES_SIDE_BY_SIDE ? "stack" : "columns" },
          card(
            "Timeline",
            legend(["swatch-work", "work"], ["swatch-span", "start to end"]),
            timeline(profile, selected),
          ),
          trafficCard(profile),
        ),
      ]
    : [
        notice(
          "plain",
          `Planned in ${format.duration(profile.planning_ms)}, and not run`,
          html(
            "p",
            "These rows are estimates. Profile the query to measure its rows, time and traffic.",
          ),
        ),
        plan,
      ];
  selected.set(selected.value);
  return [warningNotice(profile.warnings), parts, expansionsCard(profile)];
}
