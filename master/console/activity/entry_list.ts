import type { ActivityEntry } from "../api/documents";
import { Child, html, patch } from "../ui/dom";
import { EntryRow } from "./entry_row";

/** A list that follows the polls without redrawing the rows that stay. */
export class EntryList {
  private readonly list = html("ul.entries");
  private readonly placeholder = html("div");
  private rows = new Map<string, EntryRow>();
  readonly element = html("div", this.list, this.placeholder);

  constructor(private readonly onCancelled: () => void) {}

  show(entries: ActivityEntry[], whenEmpty: Child): void {
    const rows = new Map<string, EntryRow>();
    for (const entry of entries) {
      // A master that has restarted may use an ID again.
      const key = `${entry.id} ${entry.started}`;
      const row = this.rows.get(key) ?? new EntryRow(entry, this.onCancelled);
      row.update(entry);
      rows.set(key, row);
    }
    for (const [key, row] of this.rows) {
      if (!rows.has(key)) row.element.remove();
    }
    [...rows.values()].forEach(({ element }, index) => {
      const occupant = this.list.children[index] ?? null;
      if (occupant !== element) this.list.insertBefore(element, occupant);
    });
    this.rows = rows;
    patch(this.placeholder, entries.length === 0 && whenEmpty);
  }
}
