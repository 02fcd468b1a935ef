// Messages in a corner of the window, for what goes on or ends apart from the page in view.

import { Child, html } from "./dom";
import { Tone, button, notice, serverMessage } from "./parts";

const LINGER_MS = 4000;

export const toasts = html("div.toasts", { "aria-live": "polite" });

/** It stays until the caller removes it. */
export function showLastingToast(tone: Tone, title: string, ...details: Child[]): HTMLElement {
  return toasts.appendChild(notice(tone, title, details));
}

export function showToast(title: string): void {
  const toast = showLastingToast("good", title);
  setTimeout(() => toast.remove(), LINGER_MS);
}

export function showFailure(title: string, message: string): void {
  const dismiss = button("Dismiss", undefined, { onclick: () => toast.remove() });
  const toast = showLastingToast("bad", title, serverMessage(message), dismiss);
}

export function copyText(text: string): void {
  // navigator.clipboard is only there for https and localhost.
  const supply = (event: ClipboardEvent) => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", supply);
  const copied = document.execCommand("copy");
  document.removeEventListener("copy", supply);
  if (copied) showToast("Copied");
  else showFailure("Nothing was copied", "The browser keeps this page from the clipboard.");
}
