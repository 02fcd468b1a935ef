// Builds elements. A string is always a text node: no path leads from data to markup.

export type Child = Node | string | false | undefined | Child[];

/** A function is a listener, as in `onclick`. `false` and `undefined` leave an attribute out. */
export type Attributes = Record<
  string,
  string | number | boolean | undefined | ((event: never) => unknown)
>;

type TagOf<Selector> = Selector extends `${infer Tag}.${string}` ? Tag : Selector;
type ElementOf<Selector, Tags> = TagOf<Selector> extends keyof Tags ? Tags[TagOf<Selector>] : never;

function nodesOf(child: Child): (Node | string)[] {
  if (Array.isArray(child)) return child.flatMap(nodesOf);
  return child === false || child === undefined ? [] : [child];
}

function isAttributes(part: Attributes | Child): part is Attributes {
  return typeof part === "object" && !(part instanceof Node) && !Array.isArray(part);
}

function setAttribute(element: HTMLElement | SVGElement, name: string, value: string): void {
  // The content security policy admits styles through the object model only.
  if (name === "style") element.style.cssText = value;
  else element.setAttribute(name, value);
}

function build(
  element: HTMLElement | SVGElement,
  classes: string[],
  parts: (Attributes | Child)[],
) {
  for (const part of parts) {
    if (!isAttributes(part)) {
      element.append(...nodesOf(part));
      continue;
    }
    for (const [name, value] of Object.entries(part)) {
      if (value === false || value === undefined) continue;
      if (typeof value === "function")
        element.addEventListener(name.slice(2), value as EventListener);
      else setAttribute(element, name, value === true ? "" : String(value));
    }
  }
  if (classes.length > 0) element.classList.add(...classes);
  return element;
}

/** As in `html("a.button.primary", { href }, "Text")`. */
export function html<Selector extends string>(
  selector: Selector,
  ...parts: (Attributes | Child)[]
) {
  const [tag, ...classes] = selector.split(".");
  const element = build(document.createElement(tag), classes, parts);
  return element as ElementOf<Selector, HTMLElementTagNameMap>;
}

export function svg<Selector extends string>(selector: Selector, ...parts: (Attributes | Child)[]) {
  const [tag, ...classes] = selector.split(".");
  const element = build(
    document.createElementNS("http://www.w3.org/2000/svg", tag),
    classes,
    parts,
  );
  return element as ElementOf<Selector, SVGElementTagNameMap>;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...nodesOf(children));
}

/**
 * Like `fill`, but it edits the nodes that are there, so that focus, selections and transitions
 * survive. Listeners are not carried over, so it suits content that has none.
 */
export function patch(parent: Element, ...children: Child[]): void {
  const fresh = nodesOf(children).map((node) => (typeof node === "string" ? new Text(node) : node));
  while (parent.childNodes.length > fresh.length) parent.lastChild?.remove();
  fresh.forEach((node, index) => {
    const old = parent.childNodes[index];
    if (old === undefined) parent.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (old instanceof HTMLElement || old instanceof SVGElement)
      patchElement(old, node as Element);
    else if (old.nodeValue !== node.nodeValue) old.nodeValue = node.nodeValue;
  });
}

function patchElement(old: HTMLElement | SVGElement, fresh: Element): void {
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) setAttribute(old, name, value);
  }
  patch(old, ...fresh.childNodes);
}

let lastId = 0;

export function uniqueId(): string {
  return `element-${++lastId}`;
}
