import { messageOf, wasCancelled } from "../api/client";
import { html } from "./dom";
import * as format from "./format";
import { button } from "./parts";
import { showFailure, showLastingToast } from "./toast";

/** Parts are handed to the browser in blobs of about this size, which it may move to disk. */
const BLOB_BYTES = 8 << 20;

export function saveFile(name: string, content: Blob): void {
  const url = URL.createObjectURL(content);
  html("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** Gathers a file, with its progress in view, and saves it only if the whole of it has arrived. */
export async function download(
  name: string,
  produce: (signal: AbortSignal) => AsyncIterable<Uint8Array>,
): Promise<void> {
  const cancellation = new AbortController();
  const progress = html("p", "Waiting for the first rows");
  const cancel = button("Cancel", undefined, { onclick: () => cancellation.abort() });
  const toast = showLastingToast("plain", `Downloading ${name}`, progress, cancel);
  const blobs: Blob[] = [];
  let parts: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const part of produce(cancellation.signal)) {
      parts.push(part);
      size += part.length;
      progress.textContent = format.bytes(size);
      if (size < (blobs.length + 1) * BLOB_BYTES) continue;
      blobs.push(new Blob(parts));
      parts = [];
    }
    saveFile(name, new Blob([...blobs, ...parts], { type: "application/octet-stream" }));
  } catch (failure) {
    if (!wasCancelled(failure)) showFailure(`${name} was not saved`, messageOf(failure));
  } finally {
    toast.remove();
  }
}
