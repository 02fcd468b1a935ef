// The cluster's state, asked for again and again while the console is open.

import * as api from "../api/client";
import type { Slave, Status } from "../api/documents";
import type { Tone } from "../ui/parts";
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

/** Bad if a shard cannot answer, and a warning if other replicas stand in for all that are down. */
export function toneOfSlaves(slaves: Slave[]): Tone {
  if (slaves.every((slave) => slave.up)) return "plain";
  return slaves.every((slave) => slave.up || slave.covered) ? "warning" : "bad";
}

export function watchStatus(): void {
  poller.start();
}

export function refreshStatus(): Promise<void> {
  return poller.runNow();
}
