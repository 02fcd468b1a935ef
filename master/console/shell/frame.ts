// What surrounds every page: the navigation, the cluster's health, and the settings.

import "./frame.css";

import { currentSession, signOut } from "../api/session";
import { Contact, contact, toneOfSlaves } from "../store/status";
import { fill, html, patch } from "../ui/dom";
import * as format from "../ui/format";
import { icon } from "../ui/icons";
import { Tone, iconButton, notice } from "../ui/parts";
import { toasts } from "../ui/toast";
import { Page, currentPage, pageUrl } from "./router";
import { listenForShortcuts, showShortcuts } from "./shortcuts";
import { themeButton } from "./theme";

function healthOf({ status, problem }: Contact): [Tone, string] {
  if (problem !== undefined) return ["bad", "No connection"];
  if (status === undefined) return ["plain", "Connecting"];
  const down = status.slaves.filter((slave) => !slave.up).length;
  if (down === 0) return ["good", "Healthy"];
  return [toneOfSlaves(status.slaves), `${format.plural(down, "slave")} down`];
}

function healthLight(): HTMLElement {
  const light = html("a.health", { href: pageUrl("cluster"), "aria-live": "polite" });
  contact.watch((state) => {
    const [tone, text] = healthOf(state);
    patch(light, html("span.dot", { class: tone }), text);
  });
  return light;
}

function connectionBanner(): HTMLElement {
  const banner = html("div.banner");
  contact.watch(({ problem }) => {
    const advice = html("p", problem, " The console keeps trying.");
    patch(
      banner,
      problem !== undefined && notice("bad", "What you see may be out of date", advice),
    );
  });
  return banner;
}

function navigation(pages: Page[]): HTMLElement {
  const links = pages.map((page) => {
    if (page.icon === undefined) return undefined;
    const link = html("a", { href: pageUrl(page.name) }, icon(page.icon), page.title);
    currentPage.watch((shown) =>
      link.setAttribute("aria-current", shown === page ? "page" : "false"),
    );
    return link;
  });
  return html("nav", { "aria-label": "Pages" }, links);
}

function account(): HTMLElement | undefined {
  const { name, role } = currentSession() ?? {};
  if (name === undefined) return undefined;
  return html(
    "div.account",
    html("span", { title: name }, html("bdi", name), " ", html("span.muted", role)),
    iconButton("Sign out", "leave", signOut),
  );
}

export function brand(): HTMLElement {
  const logo = document.querySelector("link[rel=icon]")?.getAttribute("href") ?? "";
  return html("div.brand", html("img", { src: logo, alt: "" }), "Atoll");
}

export function showFrame(pages: Page[]): void {
  const main = html(
    "main",
    { tabindex: -1 },
    connectionBanner(),
    pages.map((page) => page.element),
  );
  const help = iconButton("Keyboard shortcuts", "keyboard", () => showShortcuts(pages));
  fill(
    document.body,
    html("button.button.skip", { type: "button", onclick: () => main.focus() }, "Skip to the page"),
    html(
      "header.rail",
      brand(),
      navigation(pages),
      account(),
      html("div.rail-end", healthLight(), themeButton(), help),
    ),
    main,
    toasts,
  );

  currentPage.watch((shown) => {
    for (const page of pages) page.element.hidden = page !== shown;
    document.title = `${shown?.title} · Atoll`;
    main.scrollTop = 0;
    main.focus();
  });
  listenForShortcuts(pages);
}
