// The JSON that the master sends: under /api, and for a plan or a profile.

export type Role = "read" | "write" | "admin";

export interface Session {
  role: Role;
  /** That of the token. A server without tokens gives none. */
  name?: string;
}

export interface Usage {
  disk_bytes: number;
  disk_free_bytes: number;
  memory_bytes: number;
  memory_limit_bytes: number;
  cpu_seconds: number;
  cores: number;
  uptime_seconds: number;
  running_queries: number;
  queries: number;
  sent_bytes: number;
  shared_process: boolean;
}

/** One that is `covered` is down, and other replicas answer for each of its shards. */
export type Slave = { address: string; triples: number } & (
  ({ up: true } & Usage) | { up: false; problem: string; covered: boolean }
);

export interface Repartition {
  phase: "placing" | "moving" | "indexing" | "catching up";
  statements: number;
  /** Of the phase, while moving or indexing. */
  fraction: number;
}

export type SpareKind = "copies" | "neighbours" | "joins" | "results" | "statistics";

export interface SpareStructure {
  /** 0 for an index that a slave has chosen itself. */
  id: number;
  kind: SpareKind;
  description: string;
  bytes: number;
  uses: number;
  saved_seconds: number;
  /** The copies of `repartition --hops`, which are outside the budget. */
  pinned: boolean;
}

export interface Spare {
  budget_bytes: number;
  used_bytes: number;
  kinds: SpareKind[];
  hops: number;
  settled: boolean;
  built: number;
  evicted: number;
  retired: number;
  saved_seconds: number;
  /** Only an admin gets them. */
  structures: SpareStructure[];
}

export interface Status {
  release: string;
  triples: number;
  terms: number;
  version: number;
  cover: string;
  replicas: number;
  repartition?: Repartition;
  imbalance: number;
  master: Usage;
  slaves: Slave[];
  /** Absent while the optimiser is off and there are no hops. */
  spare?: Spare;
}

export interface ActivityEntry {
  id: string;
  kind: string;
  text: string;
  started: string;
  seconds: number;
  rows: number;
  state: "running" | "done" | "failed" | "cancelled";
  error?: string;
  caller?: string;
}

/** The master keeps only the start of a long text, and marks where it cut. */
export const CUT_MARK = "…";

export interface Activity {
  running: ActivityEntry[];
  recent: ActivityEntry[];
}

/** What one operator did on one node. */
export interface OperatorShare {
  node: number;
  estimated_rows: number;
  rows: number;
  batches: number;
  work_ms: number;
  idle_ms: number;
  start_ms: number;
  end_ms: number;
}

export interface Operator {
  id: number;
  name: string;
  detail: string;
  site: string;
  fragment: number;
  inputs: number[];
  columns: string[];
  estimated_rows: number;
  rows?: number;
  work_ms?: number;
  idle_ms?: number;
  nodes?: OperatorShare[];
}

export interface ProfileNode {
  name: string;
  address: string;
  work_ms?: number;
  idle_ms?: number;
}

export interface Traffic {
  from: number;
  to: number;
  batches: number;
  rows: number;
  bytes: number;
  received_rows: number;
}

/** The optional measures, here and in the operators and nodes, are there if the query ran. */
export interface Profile {
  id: string;
  ran: boolean;
  planning_ms: number;
  nodes: ProfileNode[];
  operators: Operator[];
  rows?: number;
  first_result_ms?: number | null;
  last_result_ms?: number;
  imbalance?: number;
  traffic?: Traffic[];
  expansions?: { pattern: string; alternatives: string[] }[];
  warnings?: string[];
}
