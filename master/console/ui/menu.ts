import { Child, fill, html } from "./dom";
import { IconName, icon } from "./icons";
import { button } from "./parts";

export interface MenuItem {
  label: Child;
  note?: string;
  choose: () => void;
}

/** A button that opens a list of actions. `items` is asked each time, and may give a text. */
export class Menu {
  readonly element: HTMLElement;
  private readonly opener: HTMLButtonElement;
  private readonly list = html("div.menu-list", { role: "menu", hidden: true, tabindex: -1 });

  constructor(
    label: string,
    symbol: IconName,
    private readonly items: () => MenuItem[] | string,
  ) {
    this.opener = button(label, symbol, {
      "aria-haspopup": "menu",
      "aria-expanded": "false",
      onclick: () => (this.list.hidden ? this.open() : this.close()),
      // Safari focuses no button, so the list would close on the press and open on the click.
      onmousedown: (event: MouseEvent) => event.preventDefault(),
    });
    this.opener.append(icon("chevron"));
    this.element = html("div.menu", this.opener, this.list, {
      onkeydown: (event: KeyboardEvent) => this.onKey(event),
      onfocusout: (event: FocusEvent) => {
        if (!this.element.contains(event.relatedTarget as Node | null)) this.setOpen(false);
      },
    });
  }

  private open(): void {
    const items = this.items();
    fill(
      this.list,
      typeof items === "string" ? html("p", items) : items.map((item) => this.entry(item)),
    );
    this.setOpen(true);
    this.list.style.translate = "";
    const overhang = 8 - this.list.getBoundingClientRect().left;
    if (overhang > 0) this.list.style.translate = `${overhang}px`;
    (this.list.querySelector("button") ?? this.list).focus();
  }

  private close(): void {
    this.opener.focus();
    this.setOpen(false);
  }

  private setOpen(open: boolean): void {
    this.list.hidden = !open;
    this.opener.setAttribute("aria-expanded", String(open));
  }

  private entry(item: MenuItem): HTMLElement {
    const onclick = () => {
      this.close();
      item.choose();
    };
    return html(
      "button",
      { type: "button", role: "menuitem", tabindex: -1, onclick },
      html("span", item.label),
      item.note && html("small", item.note),
    );
  }

  private onKey(event: KeyboardEvent): void {
    const entries = [...this.list.querySelectorAll("button")];
    const current = entries.findIndex((entry) => entry === document.activeElement);
    const targets: Record<string, number> = {
      ArrowDown: current + 1,
      ArrowUp: current - 1,
      Home: 0,
      End: -1,
    };
    if (this.list.hidden) {
      if (event.key !== "ArrowDown") return;
      this.open();
    } else if (event.key === "Escape") {
      this.close();
    } else if (event.key in targets) {
      entries[(targets[event.key] + entries.length) % entries.length]?.focus();
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }
}
