import * as api from "../api/client";
import { refreshStatus } from "../store/status";
import { html } from "../ui/dom";
import * as format from "../ui/format";
import { button } from "../ui/parts";
import { showFailure, showToast } from "../ui/toast";

const SIZE = /^(\d+\.?\d*|\.\d+)\s*(?:([kmgt])i?)?b?$/i;

/** As on the command line: "2G", "2GB" and "2 GiB" are each 2^31. */
function parseSize(text: string): number | undefined {
  const match = SIZE.exec(text.trim());
  if (match === null) return undefined;
  const power = match[2] === undefined ? 0 : "kmgt".indexOf(match[2].toLowerCase()) + 1;
  const bytes = Math.floor(Number(match[1]) * 1024 ** power);
  return Number.isSafeInteger(bytes) ? bytes : undefined;
}

export class BudgetForm {
  private readonly field = html("input", {
    "aria-label": "Budget on each slave",
    placeholder: "Such as 512M or 2G",
    autocomplete: "off",
    required: true,
    oninput: () => this.check(),
  });
  private readonly submit = button("Set budget", undefined, { type: "submit", class: "primary" });
  readonly element = html(
    "form.actions",
    { onsubmit: (event: Event) => this.send(event) },
    this.field,
    this.submit,
  );

  private check(): void {
    const valid = parseSize(this.field.value) !== undefined;
    this.field.setCustomValidity(valid ? "" : "Give a size such as 512M or 1.5G, or 0 for none.");
  }

  private async send(event: Event): Promise<void> {
    event.preventDefault();
    const bytes = parseSize(this.field.value);
    if (bytes === undefined) return;
    this.submit.disabled = true;
    try {
      await api.setSpareSpace(bytes);
      this.element.reset();
      showToast(bytes === 0 ? "The optimiser is off" : `The budget is ${format.bytes(bytes)}`);
    } catch (failure) {
      showFailure("The budget was not set", api.messageOf(failure));
    }
    this.submit.disabled = false;
    await refreshStatus();
  }
}
