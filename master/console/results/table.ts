// A result as a table. Only the rows in view are in the document, so its size costs nothing.
//
// The grid is one stop for Tab. Within it, the keys move a cursor, whose row -1 is the headings.

import "./table.css";

import type { Prefixes } from "../rdf/prefixes";
import type { Result } from "../rdf/result";
import { Term, isNumber, plainText } from "../rdf/term";
import { openResource } from "../shell/router";
import { fill, html, uniqueId } from "../ui/dom";
import * as format from "../ui/format";
import { iconButton } from "../ui/parts";
import { annotationOf, termView } from "../ui/term_view";
import { copyText } from "../ui/toast";
import { Sorting, nextSorting, sortedRows } from "./order";

const ROW_HEIGHT = 32;
const SPARE_ROWS = 10;
const SAMPLED_ROWS = 100;
const LONGEST_CELL = 300;
const LONGEST_DETAIL = 20_000;
const HEADINGS = -1;

function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

export class ResultTable {
  readonly element: HTMLElement;
  private readonly id = uniqueId();
  private readonly grid = html("div.grid", { role: "grid", tabindex: 0, "aria-label": "Rows" });
  private readonly headings = html("div.grid-row.grid-head", { role: "row", "aria-rowindex": 1 });
  private readonly body = html("div.grid-body", { role: "rowgroup" });
  private readonly detail = html("div.cell-detail", { hidden: true });
  private readonly drawnRows = new Map<number, HTMLElement>();
  private readonly numeric: boolean[];

  private growing = true;
  private sorting?: Sorting;
  private order?: number[];
  private cursor?: { row: number; column: number };

  constructor(
    private readonly result: Result,
    private readonly prefixes: Prefixes,
  ) {
    const sample = result.lines.slice(0, SAMPLED_ROWS).map((line) => result.parse(line));
    const columns = result.columns.map((_, column) => sample.flatMap((row) => row[column] ?? []));
    this.numeric = columns.map((terms) => terms.length > 0 && terms.every(isNumber));
    this.setWidths(columns.map((terms, column) => this.widthOf(result.columns[column], terms)));
    this.drawHeadings();
    this.grid.append(this.headings, this.body);
    this.element = html("div.result-table", this.grid, this.detail);

    this.grid.addEventListener("scroll", () => this.drawRows());
    this.grid.addEventListener("keydown", (event) => this.onKey(event));
    this.grid.addEventListener("focus", () => {
      if (this.cursor === undefined && this.grid.matches(":focus-visible")) this.moveTo(0, 0);
    });
    new ResizeObserver(() => this.drawRows()).observe(this.grid);
  }

  /** Takes in the rows that have arrived. While more may come, they cannot be sorted. */
  update(growing: boolean): void {
    this.growing = growing;
    this.grid.setAttribute("aria-rowcount", String(this.result.size + 1));
    this.grid.style.setProperty("--gutter", `${24 + 8 * format.count(this.result.size).length}px`);
    this.body.style.height = `${this.result.size * ROW_HEIGHT}px`;
    this.drawRows();
  }

  private widthOf(heading: string, terms: Term[]): number {
    const lengths = terms.map((term) =>
      term.kind === "iri"
        ? this.prefixes.shorten(term.value).length
        : plainText(term).length + annotationOf(term, this.prefixes).length,
    );
    return clamp(34 + 7 * Math.max(heading.length + 3, ...lengths), 100, 560);
  }

  private setWidths(widths: number[]): void {
    const tracks = widths.map((width) => `minmax(${width}px, ${width}fr)`);
    this.grid.style.setProperty("--tracks", ["var(--gutter)", ...tracks].join(" "));
    this.grid.style.setProperty("--width", `${widths.reduce((sum, width) => sum + width, 0)}px`);
    this.grid.style.setProperty("--row-height", `${ROW_HEIGHT}px`);
  }

  private cellId(row: number, column: number): string {
    return `${this.id}-${row}-${column}`;
  }

  private drawHeadings(): void {
    const headings = this.result.columns.map((name, column) => {
      const direction = this.sorting?.descending ? "descending" : "ascending";
      return html("div", name, {
        id: this.cellId(HEADINGS, column),
        role: "columnheader",
        class: this.numeric[column] && "number",
        "aria-sort": this.sorting?.column === column && direction,
        onclick: () => this.sortBy(column),
      });
    });
    fill(
      this.headings,
      html("div.gutter", { role: "columnheader", "aria-label": "Row" }),
      headings,
    );
  }

  private drawRows(): void {
    const { scrollTop, clientHeight } = this.grid;
    const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const end = Math.min(
      this.result.size,
      Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + SPARE_ROWS,
    );
    for (const [row, element] of this.drawnRows) {
      if (row >= first && row < end) continue;
      element.remove();
      this.drawnRows.delete(row);
    }
    for (let row = end - 1; row >= first; row--) {
      if (this.drawnRows.has(row)) continue;
      const element = this.rowView(row);
      this.body.insertBefore(element, this.drawnRows.get(row + 1) ?? null);
      this.drawnRows.set(row, element);
    }
    this.markCursor();
  }

  private rowView(row: number): HTMLElement {
    const cells = this.result
      .row(this.order?.[row] ?? row)
      .map((term, column) =>
        html("div", termView(term, this.prefixes, LONGEST_CELL), {
          id: this.cellId(row, column),
          role: "gridcell",
          class: this.numeric[column] && "number",
          onclick: () => this.moveTo(row, column),
        }),
      );
    const element = html(
      "div.grid-row",
      { role: "row", "aria-rowindex": row + 2, style: `top: ${row * ROW_HEIGHT}px` },
      html("div.gutter", { role: "rowheader" }, format.count(row + 1)),
      cells,
    );
    for (const link of element.querySelectorAll<HTMLElement>(".iri")) link.tabIndex = -1;
    return element;
  }

  private sortBy(column: number): void {
    if (this.growing) return;
    this.sorting = nextSorting(this.sorting, column);
    this.order = this.sorting && sortedRows(this.result, this.sorting);
    this.drawnRows.clear();
    fill(this.body);
    this.drawHeadings();
    this.moveTo(HEADINGS, column);
  }

  private termAtCursor(): Term | undefined {
    if (this.cursor === undefined || this.cursor.row === HEADINGS) return undefined;
    return this.result.cell(this.order?.[this.cursor.row] ?? this.cursor.row, this.cursor.column);
  }

  private markCursor(): HTMLElement | null {
    if (this.cursor === undefined) return null;
    const id = this.cellId(this.cursor.row, this.cursor.column);
    this.grid.querySelector(".cursor")?.classList.remove("cursor");
    this.grid.setAttribute("aria-activedescendant", id);
    const cell = document.getElementById(id);
    cell?.classList.add("cursor");
    return cell;
  }

  private moveTo(row: number, column: number): void {
    this.cursor = {
      row: clamp(row, HEADINGS, this.result.size - 1),
      column: clamp(column, 0, this.result.columns.length - 1),
    };
    this.drawDetail();
    // The headings cover the top row of the view.
    const top = this.cursor.row * ROW_HEIGHT;
    this.grid.scrollTop = clamp(
      this.grid.scrollTop,
      top + 2 * ROW_HEIGHT - this.grid.clientHeight,
      top,
    );
    this.drawRows();
    this.markCursor()?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  private drawDetail(): void {
    const term = this.termAtCursor();
    this.detail.hidden = term === undefined;
    if (term === undefined) return;
    const datatype = term.datatype === undefined ? "Text" : this.prefixes.shorten(term.datatype);
    const literal = term.language === undefined ? datatype : `Text @${term.language}`;
    fill(
      this.detail,
      html("span.muted", { iri: "IRI", blank: "Blank node", literal }[term.kind]),
      html("pre", format.clip(plainText(term), LONGEST_DETAIL)),
      iconButton("Copy the value", "copy", () => copyText(plainText(term))),
    );
  }

  private onKey(event: KeyboardEvent): void {
    const { row, column } = this.cursor ?? { row: 0, column: 0 };
    const page = Math.max(1, Math.floor(this.grid.clientHeight / ROW_HEIGHT) - 2);
    const targets: Record<string, [row: number, column: number]> = {
      ArrowUp: [row - 1, column],
      ArrowDown: [row + 1, column],
      ArrowLeft: [row, column - 1],
      ArrowRight: [row, column + 1],
      PageUp: [Math.max(0, row - page), column],
      PageDown: [row + page, column],
      Home: [0, column],
      End: [this.result.size - 1, column],
    };
    const term = this.termAtCursor();
    const copies =
      event.key === "c" && (event.ctrlKey || event.metaKey) && !getSelection()?.toString();
    if (event.key in targets && !event.altKey) this.moveTo(...targets[event.key]);
    else if (event.key === "Enter" && row === HEADINGS) this.sortBy(column);
    else if (event.key === "Enter" && term?.kind === "iri") openResource(term.value);
    else if (copies && term !== undefined) copyText(plainText(term));
    else return;
    event.preventDefault();
  }
}
