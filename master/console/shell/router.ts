// The page in view is named by the URL's fragment, as in #/resource?iri=…, so that Back works.

import { Watched } from "../store/watched";
import type { IconName } from "../ui/icons";

/** A query that one page hands to another. It is never in the URL, so no link can run one. */
export interface Handover {
  text: string;
  run: boolean;
}

export interface Visit {
  parameters: URLSearchParams;
  handover?: Handover;
}

export interface Page {
  readonly name: string;
  readonly title: string;
  /** A page with an icon is in the navigation, and "g" and its first letter lead to it. */
  readonly icon?: IconName;
  readonly element: HTMLElement;
  enter(visit: Visit): void;
  leave?(): void;
}

export const currentPage = new Watched<Page | undefined>(undefined);

let pendingHandover: Handover | undefined;

export function pageUrl(name: string): string {
  return `#/${name}`;
}

export function resourceUrl(iri: string): string {
  return `${pageUrl("resource")}?${new URLSearchParams({ iri })}`;
}

export function openResource(iri: string): void {
  location.hash = resourceUrl(iri);
}

/** `name` must not be the page in view. */
export function handOver(name: "query" | "profile", handover: Handover): void {
  pendingHandover = handover;
  location.hash = pageUrl(name);
}

/** The first page is also that of any unknown address. */
export function startRouter(pages: Page[]): void {
  const follow = () => {
    const [, name, parameters] = /^#\/([^?]*)\??(.*)$/.exec(location.hash) ?? [];
    const page = pages.find((candidate) => candidate.name === name) ?? pages[0];
    const handover = pendingHandover;
    pendingHandover = undefined;
    currentPage.value?.leave?.();
    currentPage.set(page);
    page.enter({ parameters: new URLSearchParams(parameters), handover });
  };
  addEventListener("hashchange", follow);
  follow();
}
