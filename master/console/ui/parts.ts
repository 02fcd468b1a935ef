// The small parts that pages are made of.

import { tokenize } from "../rdf/sparql";
import { Attributes, Child, html } from "./dom";
import { clip, cssPercent } from "./format";
import { IconName, icon } from "./icons";

export type Tone = "good" | "warning" | "bad" | "plain";

const ICON_OF_TONE: Record<Tone, IconName> = {
  good: "check",
  warning: "alert",
  bad: "alert",
  plain: "info",
};

export function button(label: string, symbol: IconName | undefined, attributes: Attributes) {
  return html("button.button", { type: "button", ...attributes }, symbol && icon(symbol), label);
}

export function iconButton(label: string, symbol: IconName, onclick: () => unknown) {
  const attributes = { type: "button", title: label, "aria-label": label, onclick };
  return html("button.button.quiet.square", attributes, icon(symbol));
}

export function pageHeader(title: string, ...actions: Child[]): HTMLElement {
  return html("header.page-header", html("h1", title), html("div.actions", actions));
}

export function cardHeader(title: Child, ...rest: Child[]): HTMLElement {
  return html("header.card-header", html("h2", title), rest);
}

export function card(title: string, aside: Child, ...content: Child[]): HTMLElement {
  return html("section.card", { "aria-label": title }, cardHeader(title, aside), content);
}

export function figure(label: string, value: string, note: string, tone: Tone = "plain") {
  return html(
    "div.figure",
    { class: tone },
    html("dt", label),
    html("dd.value", value),
    html("dd.note", note),
  );
}

export function badge(text: string, tone: Tone): HTMLElement {
  return html("span.badge", { class: tone }, text);
}

/** A bar beside a number that says the same, so it is hidden from screen readers. */
export function meter(share: number, tone: Tone = "plain"): HTMLElement {
  const bar = html("span", { style: `width: ${cssPercent(share)}` });
  return html("span.meter", { class: tone, "aria-hidden": "true" }, bar);
}

export function notice(tone: Tone, title: string, ...details: Child[]): HTMLElement {
  return html(
    "div.notice",
    { class: tone, role: tone === "bad" ? "alert" : "status" },
    icon(ICON_OF_TONE[tone]),
    html("div", html("strong", title), details),
  );
}

/** What the master said, with its line breaks and the caret under a syntax error. */
export function serverMessage(text: string): HTMLElement {
  return html("pre.server-message", text);
}

export function emptyState(symbol: IconName, title: string, advice: Child, ...actions: Child[]) {
  return html(
    "div.empty",
    icon(symbol),
    html("h3", title),
    html("p", advice),
    html("div.actions", actions),
  );
}

export function waiting(text: string, ...actions: Child[]): HTMLElement {
  return html(
    "div.empty.waiting",
    html("span.spinner"),
    html("p", text),
    html("div.actions", actions),
  );
}

export function searchField(label: string, oninput: () => void): HTMLInputElement {
  return html("input.filter", { type: "search", placeholder: label, "aria-label": label, oninput });
}

/** SPARQL, coloured as in the editor. */
export function highlight(text: string): Child {
  return tokenize(clip(text, 20_000)).map((token) =>
    token.kind === "space"
      ? token.text
      : html("span", { class: `cm-sparql-${token.kind}` }, token.text),
  );
}

/** Headings that start with ">" are of numbers, and so stand to the right. */
export function tableHead(...headings: string[]): HTMLElement {
  const cells = headings.map((heading) =>
    html(
      "th",
      { scope: "col", class: heading.startsWith(">") && "number" },
      heading.replace(/^>/, ""),
    ),
  );
  return html("thead", html("tr", cells));
}
