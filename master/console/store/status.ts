// The cluster's state, asked for again and again while the console is open.

import * as api from "../api/client";
import type { Status } from "../api/documents";
import { Poller } from "./poller";
import { Watched } from "./watched";

const INTERVAL_MS = 1500;

export interface Contact {
  /** The last that the master sent. */
  status?: Status;
  /** Why the latest request failed, if it did. */
  problem?: string;
}

export const contact = new Watched<Contact>({});

const poller = new Poller(async () => {
  const next = await api.getStatus().then(
    (status) => ({ status }),
    (failure) => ({ status: contact.value.status, problem: api.messageOf(failure) }),
  );
  contact.set(next);
}, INTERVAL_MS);

export function watchStatus(): void {
  poller.start();
}

export function refreshStatus(): Promise<void> {
  return poller.runNow();
}
