// The texts that were run in this browser, newest first.

import { loadSaved, save } from "../store/saved";

const MOST_ENTRIES = 50;
export const LONGEST_SAVED_TEXT = 50_000;

export interface HistoryEntry {
  text: string;
  time: number;
  outcome: string;
}

function isEntry(value: Partial<HistoryEntry> | null): value is HistoryEntry {
  return (
    typeof value?.text === "string" &&
    typeof value.time === "number" &&
    typeof value.outcome === "string"
  );
}

export function readHistory(): HistoryEntry[] {
  const saved = loadSaved("history");
  return Array.isArray(saved) ? saved.filter(isEntry) : [];
}

export function remember(text: string, outcome: string): void {
  if (text.length > LONGEST_SAVED_TEXT) return;
  const others = readHistory().filter((entry) => entry.text !== text);
  save("history", [{ text, time: Date.now(), outcome }, ...others].slice(0, MOST_ENTRIES));
}

export function clearHistory(): void {
  save("history", []);
}
