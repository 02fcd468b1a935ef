import { html, svg } from "../ui/dom";
import { iconButton } from "../ui/parts";

export interface Point {
  x: number;
  y: number;
}

const MARGIN = { x: 70, y: 36 };
const ZOOM_STEP = 1.3;
const DRAG_THRESHOLD = 4;

/**
 * A picture that can be panned and zoomed. Zooming spreads its points and leaves text at its size,
 * so `draw` must place everything anew by `project`.
 */
export class Viewport {
  readonly canvas = svg("svg.canvas", { tabindex: 0, role: "group", "aria-label": "Graph" });
  readonly element = html(
    "div.viewport",
    this.canvas,
    html(
      "div.zoom",
      iconButton("Zoom in", "plus", () => this.zoom(ZOOM_STEP)),
      iconButton("Zoom out", "minus", () => this.zoom(1 / ZOOM_STEP)),
      iconButton("Fit to the view", "fit", () => this.fit()),
    ),
  );

  scale = 1;
  private origin: Point = { x: 0, y: 0 };

  constructor(
    private readonly points: Point[],
    private readonly draw: () => void,
  ) {
    new ResizeObserver(() => this.fit()).observe(this.element);
    this.makeDraggable(this.canvas, (x, y) => this.pan(x, y));
    this.canvas.addEventListener("keydown", (event) => this.onKey(event));
    this.canvas.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
  }

  project({ x, y }: Point): Point {
    return { x: this.origin.x + x * this.scale, y: this.origin.y + y * this.scale };
  }

  /** Calls `move` with each step of a drag, in pixels. A drag does not end in a click. */
  makeDraggable(handle: SVGElement, move: (x: number, y: number) => void): void {
    handle.addEventListener("pointerdown", (press) => {
      if (press.button !== 0) return;
      press.stopPropagation();
      let last = press;
      const follow = (event: PointerEvent) => {
        const [x, y] = [event.clientX - last.clientX, event.clientY - last.clientY];
        if (last === press && Math.hypot(x, y) < DRAG_THRESHOLD) return;
        // The canvas now gets the click, and not the link that was pressed.
        this.canvas.setPointerCapture(press.pointerId);
        last = event;
        move(x, y);
      };
      const stop = () => removeEventListener("pointermove", follow);
      addEventListener("pointermove", follow);
      addEventListener("pointerup", stop, { once: true });
      addEventListener("pointercancel", stop, { once: true });
    });
    handle.addEventListener("dragstart", (event) => event.preventDefault());
  }

  private fit(): void {
    const { clientWidth, clientHeight } = this.element;
    if (clientWidth === 0) return;
    const [xs, ys] = [this.points.map((point) => point.x), this.points.map((point) => point.y)];
    const [left, right] = [Math.min(...xs), Math.max(...xs)];
    const [top, bottom] = [Math.min(...ys), Math.max(...ys)];
    this.scale = Math.min(
      1.5,
      (clientWidth - 2 * MARGIN.x) / (right - left),
      (clientHeight - 2 * MARGIN.y) / (bottom - top),
    );
    this.origin = {
      x: (clientWidth - (left + right) * this.scale) / 2,
      y: (clientHeight - (top + bottom) * this.scale) / 2,
    };
    this.draw();
  }

  private pan(x: number, y: number): void {
    this.origin = { x: this.origin.x + x, y: this.origin.y + y };
    this.draw();
  }

  private zoom(factor: number, fixed?: Point): void {
    const { x, y } = fixed ?? { x: this.element.clientWidth / 2, y: this.element.clientHeight / 2 };
    const change = Math.max(0.05, Math.min(6, this.scale * factor)) / this.scale;
    this.scale *= change;
    this.pan((x - this.origin.x) * (1 - change), (y - this.origin.y) * (1 - change));
  }

  /** A plain wheel is left to scroll the page. A pinch on a touchpad comes with Ctrl. */
  private onWheel(event: WheelEvent): void {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const { left, top } = this.element.getBoundingClientRect();
    const factor = Math.exp(-Math.max(-30, Math.min(30, event.deltaY)) / 120);
    this.zoom(factor, { x: event.clientX - left, y: event.clientY - top });
  }

  private onKey(event: KeyboardEvent): void {
    const actions: Record<string, () => void> = {
      ArrowLeft: () => this.pan(40, 0),
      ArrowRight: () => this.pan(-40, 0),
      ArrowUp: () => this.pan(0, 40),
      ArrowDown: () => this.pan(0, -40),
      "+": () => this.zoom(ZOOM_STEP),
      "-": () => this.zoom(1 / ZOOM_STEP),
      "0": () => this.fit(),
    };
    if (!(event.key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  }
}
