import * as api from "../api/client";
import { isAbsoluteIri } from "../rdf/term";
import { pageUrl } from "../shell/router";
import { storeChanged } from "../store/catalog";
import { Child, fill, html, patch } from "../ui/dom";
import * as format from "../ui/format";
import { icon } from "../ui/icons";
import { button, card, meter, notice, serverMessage } from "../ui/parts";

function nameOf(files: File[]): string {
  return files.length === 1 ? files[0].name : format.plural(files.length, "file");
}

function iriField(placeholder: string): HTMLInputElement {
  const field = html("input", { placeholder, spellcheck: "false", autocapitalize: "off" });
  field.addEventListener("input", () => {
    const value = field.value.trim();
    const valid = value === "" || isAbsoluteIri(value);
    field.setCustomValidity(
      valid ? "" : "Give an absolute IRI, such as http://example.org/people.",
    );
  });
  return field;
}

function totalSize(files: File[]): number {
  return files.reduce((sum, file) => sum + file.size, 0);
}

/** In an upload, a file that cannot be read would look like a broken connection. */
async function checkReadable(file: File): Promise<void> {
  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    throw new Error(`${file.name} is a folder, or has changed since it was chosen.`);
  }
}

function holdPage(event: BeforeUnloadEvent): void {
  event.preventDefault();
}

/** Takes files by a drop or from a dialog, and adds them to the store in one transaction. */
export class UploadCard {
  private files: File[] = [];
  private cancellation?: AbortController;

  private readonly picker: HTMLInputElement = html("input", {
    type: "file",
    multiple: true,
    onchange: () => this.choose([...(this.picker.files ?? [])]),
  });
  private readonly choiceText = html("span.choice-text");
  private readonly dropZone = html("label.drop-zone", this.picker, icon("upload"), this.choiceText);
  private readonly graphField = iriField("The default graph, or those the files name");
  private readonly baseField = iriField("Only for files with relative IRIs");
  private readonly labelField: HTMLInputElement = html("input", {
    name: "label",
    placeholder: "None: everyone sees them",
    spellcheck: "false",
    autocapitalize: "off",
  });
  private readonly submit = button("Upload", undefined, { type: "submit", class: "primary" });
  private readonly outcome = html("div.stack.upload-outcome");

  readonly element = card(
    "Upload",
    html("span.muted", "All files are added, or none"),
    html(
      "form.upload",
      { onsubmit: (event: Event) => this.onSubmit(event) },
      this.dropZone,
      html(
        "div.upload-options",
        html("label.field", html("span", "Into the graph"), this.graphField),
        html("label.field", html("span", "Base IRI"), this.baseField),
        html("label.field", html("span", "Visibility label"), this.labelField),
        this.submit,
      ),
      this.outcome,
    ),
  );

  constructor() {
    this.choose([]);
  }

  /** Takes files that are dropped anywhere in `area`, as a near miss would leave the console. */
  acceptDrops(area: HTMLElement): void {
    area.addEventListener("dragover", (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      this.dropZone.classList.add("hovered");
    });
    area.addEventListener("dragleave", () => this.dropZone.classList.remove("hovered"));
    area.addEventListener("drop", (event) => {
      this.dropZone.classList.remove("hovered");
      if (!event.dataTransfer?.files.length) return;
      event.preventDefault();
      if (this.cancellation === undefined) this.choose([...event.dataTransfer.files]);
    });
  }

  private choose(files: File[]): void {
    this.files = files;
    this.picker.value = ""; // Or the same file, once mended, could not be chosen again.
    this.submit.disabled = files.length === 0;
    if (files.length === 0) {
      fill(
        this.choiceText,
        html("strong", "Drop RDF files here, or choose them"),
        html(
          "small",
          "Turtle, N-Triples, N-Quads, TriG or RDF/XML: plain, compressed or in archives",
        ),
      );
      return;
    }
    const size = format.bytes(totalSize(files));
    const names =
      files.length > 1 ? `: ${format.clip(files.map((file) => file.name).join(", "), 140)}` : "";
    fill(this.choiceText, html("strong", nameOf(files)), html("small", size + names));
    fill(this.outcome);
  }

  private async onSubmit(event: Event): Promise<void> {
    event.preventDefault();
    const files = this.files;
    this.submit.disabled = this.picker.disabled = true;
    addEventListener("beforeunload", holdPage);
    const outcome = await this.send(files);
    removeEventListener("beforeunload", holdPage);
    this.cancellation = undefined;
    this.picker.disabled = false;
    this.choose(this.files);
    fill(this.outcome, outcome);
  }

  /** Gives the notice of how it ended. The files stay chosen unless they were added. */
  private async send(files: File[]): Promise<Child> {
    const cancellation = (this.cancellation = new AbortController());
    const progress = html("div.upload-progress", { role: "progressbar", "aria-label": "Upload" });
    const cancel = button("Cancel", "stop", { onclick: () => cancellation.abort() });
    fill(this.outcome, html("div.upload-running", progress, cancel));
    let allSent = false;
    const onProgress = (sent: number, total: number) => {
      allSent = sent === total;
      progress.setAttribute("aria-valuenow", String(Math.floor((100 * sent) / total)));
      const text = allSent
        ? "Sent. Indexing and committing…"
        : `Sent ${format.bytes(sent)} of ${format.bytes(total)}`;
      patch(progress, html("span", text), meter(sent / total));
    };
    onProgress(0, Math.max(1, totalSize(files)));

    const start = performance.now();
    const graph = this.graphField.value.trim();
    try {
      await Promise.all(files.map(checkReadable));
      const { added, note } = await api.upload(files, {
        graph: graph === "" ? "all" : { iri: graph },
        base: this.baseField.value.trim(),
        label: this.labelField.value.trim(),
        signal: cancellation.signal,
        onProgress,
      });
      this.files = [];
      storeChanged();
      return notice(
        note === "" ? "good" : "warning",
        `Added ${format.plural(added, "triple")} from ${nameOf(files)}`,
        html(
          "p",
          `It took ${format.duration(performance.now() - start)}. `,
          added === 0
            ? "There was no triple that the store lacked."
            : html("a", { href: pageUrl("query") }, "Query them"),
        ),
        note !== "" && serverMessage(note),
      );
    } catch (failure) {
      return failureNotice(failure, allSent);
    }
  }
}

function failureNotice(failure: unknown, allSent: boolean): Child {
  const answered = failure instanceof api.ApiError && failure.status !== 0;
  const effect =
    allSent && !answered
      ? "The files were added whole or not at all. Activity tells which."
      : "Nothing was added.";
  if (api.wasCancelled(failure))
    return notice("warning", "The upload was cancelled", html("p", effect));
  return notice(
    "bad",
    "The upload failed",
    serverMessage(api.messageOf(failure)),
    html("p", effect),
  );
}
