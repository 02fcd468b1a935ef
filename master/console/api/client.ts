// Every request that the console makes. URLs are relative, so that it works under a proxy's path.

import type { Activity, Profile, Session, Status } from "./documents";
import { credentials, signOut } from "./session";

/** `status` is that of the HTTP response, or 0 if none came. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly status = 0,
  ) {
    super(message);
  }
}

export interface Changes {
  added: number;
  removed: number;
  note: string;
}

/** The whole dataset, the default graph, or a named graph. */
export type GraphChoice = "all" | "default" | { iri: string };

const UNREACHABLE = "The master does not answer. Check that it is running, and within reach.";
const PATIENCE_MS = 15_000;

export function wasCancelled(failure: unknown): boolean {
  return failure instanceof DOMException && failure.name === "AbortError";
}

export function messageOf(failure: unknown): string {
  return failure instanceof Error ? failure.message : String(failure);
}

function refusal(text: string, status: number): ApiError {
  if (status === 401) signOut();
  return new ApiError(text.trimEnd() || `The master answered with status ${status}.`, status);
}

async function send(url: string, request: RequestInit): Promise<Response> {
  const headers = { ...request.headers, ...credentials() };
  let response: Response;
  try {
    response = await fetch(url, { cache: "no-store", ...request, headers });
  } catch (failure) {
    throw wasCancelled(failure) ? failure : new ApiError(UNREACHABLE);
  }
  if (!response.ok) throw refusal(await response.text(), response.status);
  return response;
}

/** For what is answered at once. Without a deadline, a frozen master would look healthy. */
async function getJson<Document>(url: string): Promise<Document> {
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), PATIENCE_MS);
  try {
    return await (await send(url, { signal: deadline.signal })).json();
  } catch (failure) {
    throw wasCancelled(failure) ? new ApiError(UNREACHABLE) : failure;
  } finally {
    clearTimeout(timer);
  }
}

function changesOf(header: (name: string) => string | null, note: string): Changes {
  return { added: Number(header("Atoll-Added")), removed: Number(header("Atoll-Removed")), note };
}

function storeUrl(graph: GraphChoice, base = "", label = ""): string {
  const parameters = [];
  if (graph === "default") parameters.push("default");
  if (typeof graph === "object") parameters.push(`graph=${encodeURIComponent(graph.iri)}`);
  if (base !== "") parameters.push(`base=${encodeURIComponent(base)}`);
  if (label !== "") parameters.push(`label=${encodeURIComponent(label)}`);
  return parameters.length === 0 ? "store" : `store?${parameters.join("&")}`;
}

export const getSession = () => getJson<Session>("api/session");
export const getStatus = () => getJson<Status>("api/status");
export const getActivity = () => getJson<Activity>("api/activity");
export const getPrefixes = () => getJson<Record<string, string>>("api/prefixes");

/** A link carries no token, so this one has a ticket that is good for one download. */
export async function backupUrl(): Promise<string> {
  const { ticket } = await (await send("api/backup/ticket", { method: "POST" })).json();
  return `api/backup?${new URLSearchParams({ ticket })}`;
}

export async function cancelActivity(id: string): Promise<void> {
  await send(`api/activity/${encodeURIComponent(id)}`, { method: "DELETE" });
}

export async function setSpareSpace(bytes: number): Promise<void> {
  await send(`api/spare-space?size=${bytes}`, { method: "PUT" });
}

export interface QueryOptions {
  accept: string;
  signal?: AbortSignal;
  parameters?: Record<string, string>;
}

export function query(text: string, options: QueryOptions): Promise<Response> {
  return send("sparql", {
    method: "POST",
    headers: { Accept: options.accept },
    body: new URLSearchParams({ query: text, ...options.parameters }),
    signal: options.signal,
  });
}

/** An empty `joinTree` leaves the shape to the planner. */
export async function profile(
  text: string,
  mode: "profile" | "explain",
  joinTree: string,
  signal: AbortSignal,
  others: Record<string, string>,
): Promise<Profile> {
  const parameters: Record<string, string> = { ...others, [mode]: "true" };
  if (joinTree !== "") parameters["join-tree"] = joinTree;
  return (await query(text, { accept: "application/json", signal, parameters })).json();
}

export async function update(text: string, signal: AbortSignal): Promise<Changes> {
  const body = new URLSearchParams({ update: text });
  const response = await send("sparql", { method: "POST", body, signal });
  return changesOf((name) => response.headers.get(name), "");
}

export function getGraph(graph: GraphChoice, accept: string, signal: AbortSignal) {
  return send(storeUrl(graph), { headers: { Accept: accept }, signal });
}

export async function drop(graph: GraphChoice): Promise<Changes> {
  const response = await send(storeUrl(graph), { method: "DELETE" });
  return changesOf((name) => response.headers.get(name), "");
}

export interface UploadOptions {
  graph: GraphChoice;
  base: string;
  label: string;
  signal: AbortSignal;
  onProgress: (sentBytes: number, totalBytes: number) => void;
}

/** Adds the files in one transaction. It uses XMLHttpRequest, as fetch reports no progress. */
export function upload(files: File[], options: UploadOptions): Promise<Changes> {
  const form = new FormData();
  for (const file of files) {
    // A browser only guesses at the type. Without one, the name and the content decide.
    form.append("file", file.slice(0, file.size, "application/octet-stream"), file.name);
  }
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.upload.onprogress = (event) => options.onProgress(event.loaded, event.total);
    request.onabort = () => reject(new DOMException("The upload was cancelled.", "AbortError"));
    request.onerror = () =>
      reject(new ApiError("The connection broke before the master answered."));
    request.onload = () => {
      const text = request.responseText;
      if (request.status >= 300) reject(refusal(text, request.status));
      else resolve(changesOf((name) => request.getResponseHeader(name), text.trimEnd()));
    };
    options.signal.addEventListener("abort", () => request.abort());
    request.open("POST", storeUrl(options.graph, options.base, options.label));
    for (const [name, value] of Object.entries(credentials()))
      request.setRequestHeader(name, value);
    request.send(form);
  });
}
