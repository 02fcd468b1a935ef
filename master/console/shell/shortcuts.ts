import { inform } from "../ui/dialog";
import { html } from "../ui/dom";
import { Page, pageUrl } from "./router";

export const COMMAND_KEY = /Mac|iPhone|iPad/.test(navigator.userAgent) ? "⌘" : "Ctrl";

type Shortcut = [action: string, ...keys: string[]];

const EDITOR_SHORTCUTS: Shortcut[] = [
  ["Run", COMMAND_KEY, "Enter"],
  ["Profile", COMMAND_KEY, "Shift", "Enter"],
  ["Cancel the run", "Esc"],
  ["Complete", "Ctrl", "Space"],
  ["Comment lines", COMMAND_KEY, "/"],
  ["Indent, outdent", COMMAND_KEY, "]", "["],
];

const TABLE_SHORTCUTS: Shortcut[] = [
  ["Move", "←", "↑", "↓", "→"],
  ["First row, last row", "Home", "End"],
  ["Open the resource, or sort by the heading", "Enter"],
  ["Copy the value", COMMAND_KEY, "C"],
];

function listedPages(pages: Page[]): Page[] {
  return pages.filter((page) => page.icon !== undefined);
}

function section(title: string, shortcuts: Shortcut[]): HTMLElement {
  const rows = shortcuts.map(([action, ...keys]) =>
    html(
      "div",
      html("dt", action),
      html(
        "dd",
        keys.map((key) => html("kbd", key)),
      ),
    ),
  );
  return html("section.shortcuts", html("h3", title), html("dl", rows));
}

export function showShortcuts(pages: Page[]): void {
  inform("Keyboard shortcuts", [
    section(
      "Go to",
      listedPages(pages).map((page) => [page.title, "g", page.name[0]]),
    ),
    section("In the editor", EDITOR_SHORTCUTS),
    section("In a result's table", TABLE_SHORTCUTS),
  ]);
}

export function listenForShortcuts(pages: Page[]): void {
  let previousKey = "";
  addEventListener("keydown", (event) => {
    const busy = (event.target as Element).closest(
      "input:not([type=radio]), textarea, select, dialog",
    );
    if (busy || event.ctrlKey || event.metaKey || event.altKey) return;
    const page = listedPages(pages).find((candidate) => candidate.name[0] === event.key);
    if (previousKey === "g" && page !== undefined) {
      event.preventDefault();
      location.hash = pageUrl(page.name);
    } else if (event.key === "?") {
      showShortcuts(pages);
    }
    previousKey = event.key;
  });
}
