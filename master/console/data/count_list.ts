import { MOST_ENTRIES } from "../store/catalog";
import { Child, fill, html } from "../ui/dom";
import * as format from "../ui/format";
import { cardHeader, meter, searchField, tableHead } from "../ui/parts";

export interface CountRow {
  /** What the filter looks in. */
  text: string;
  name: Child;
  count: number;
  actions: Child;
}

/** A card that lists things by size, with a filter. */
export class CountList {
  readonly element: HTMLElement;
  private readonly total = html("span.muted");
  private readonly filter: HTMLInputElement;
  private readonly body = html("div");
  private rows: CountRow[] = [];

  constructor(
    title: string,
    private readonly headings: [name: string, count: string],
    private readonly whenEmpty: string,
  ) {
    this.filter = searchField("Filter", () => this.render());
    this.element = html(
      "section.card.count-list",
      { "aria-label": title },
      cardHeader([title, this.total], this.filter),
      this.body,
    );
  }

  show(rows: CountRow[]): void {
    this.rows = rows;
    this.total.textContent =
      rows.length < MOST_ENTRIES
        ? format.count(rows.length)
        : `the largest ${format.count(MOST_ENTRIES)}`;
    this.filter.hidden = rows.length < 8 && this.filter.value === "";
    this.render();
  }

  private render(): void {
    const wanted = this.filter.value.trim().toLowerCase();
    const rows = this.rows.filter((row) => row.text.toLowerCase().includes(wanted));
    if (rows.length === 0) {
      fill(
        this.body,
        html("p.card-body.muted", wanted === "" ? this.whenEmpty : "Nothing matches the filter."),
      );
      return;
    }
    const largest = Math.max(...this.rows.map((row) => row.count));
    const [name, count] = this.headings;
    const scrollTop = this.body.firstElementChild?.scrollTop ?? 0;
    const scroller = html(
      "div.scroller",
      html(
        "table",
        tableHead(name, "", `>${count}`, ""),
        html(
          "tbody",
          rows.map((row) =>
            html(
              "tr",
              html("td.name", row.name),
              html("td.share", meter(row.count / largest)),
              html("td.number", format.count(row.count)),
              html("td.row-actions", row.actions),
            ),
          ),
        ),
      ),
    );
    fill(this.body, scroller);
    scroller.scrollTop = scrollTop;
  }
}
