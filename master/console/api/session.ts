// Who is signed in. The token is kept for this tab alone, and is never a cookie, so the browser
// does not add it to a request that another page makes.

import type { Role, Session } from "./documents";

const KEY = "atoll.token";
const ROLES: Role[] = ["read", "write", "admin"];

/** The browser may refuse storage. The token then lasts until the page is loaded again. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

let token = withStorage((storage) => storage.getItem(KEY)) ?? "";
let session: Session | undefined;

export function hasToken(): boolean {
  return token !== "";
}

export function useToken(text: string): void {
  token = text;
}

/** X-Requested-With keeps the browser's own dialog for a password away. */
export function credentials(): Record<string, string> {
  return { "X-Requested-With": "fetch", ...(hasToken() && { Authorization: `Bearer ${token}` }) };
}

export function beginSession(accepted: Session): void {
  session = accepted;
  if (hasToken()) withStorage((storage) => storage.setItem(KEY, token));
}

export function currentSession(): Session | undefined {
  return session;
}

/** It only decides what is shown. The master judges every request. */
export function may(role: Role): boolean {
  return ROLES.indexOf(session?.role ?? "admin") >= ROLES.indexOf(role);
}

/** Loading the page again leaves none of the store's data on it. */
export function signOut(): void {
  withStorage((storage) => storage.removeItem(KEY));
  if (session !== undefined) location.reload();
}
