// Reads a response as it arrives. The master reports a failure after the first byte by breaking the
// connection, so a stream that does not end in order must never pass for a whole one.

import { ApiError, wasCancelled } from "./client";

export class BrokenStream extends ApiError {
  constructor() {
    super("The connection broke before the end of the result.");
  }
}

/** Leaving the loop early closes the connection, which stops the work on every node. */
export async function* readChunks(response: Response): AsyncGenerator<Uint8Array> {
  if (response.body === null) return;
  const reader = response.body.getReader();
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      yield chunk.value;
    }
  } catch (failure) {
    throw wasCancelled(failure) ? failure : new BrokenStream();
  } finally {
    reader.cancel().catch(() => undefined); // It only repeats the failure above.
  }
}

/** Gives whole lines, many at a time. */
export async function* readLines(response: Response): AsyncGenerator<string[]> {
  const decoder = new TextDecoder();
  let unfinished = "";
  for await (const chunk of readChunks(response)) {
    const lines = decoder.decode(chunk, { stream: true }).split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    if (lines.length > 0) yield lines;
  }
  if (unfinished !== "") throw new BrokenStream();
}
