import { svg } from "./dom";

function circle(x: number, y: number, radius: number): string {
  return (
    `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0` +
    `a${radius} ${radius} 0 1 0 ${-2 * radius} 0`
  );
}

/** Strokes on a grid of 20 by 20. */
const PATHS = {
  activity: "M2 10.5h3.5L8 4l4 12 2.5-5.5H18",
  alert: `${circle(10, 10, 7.5)}M10 6v4.5M10 13.6v.1`,
  check: `${circle(10, 10, 7.5)}M6.8 10.2l2.2 2.3 4.2-4.8`,
  chevron: "M6 8l4 4 4-4",
  cluster:
    `${circle(10, 4.5, 2.2)}${circle(4.5, 14.5, 2.2)}${circle(15.5, 14.5, 2.2)}` +
    "M6.2 5.8a7 7 0 0 0-2.7 4.4M13.8 5.8a7 7 0 0 1 2.7 4.4M7.5 17.2a7 7 0 0 0 5 0",
  copy: "M7.5 7.5h9v9h-9zM4.5 12.5h-1v-9h9v1",
  dark: "M16.5 11.8A7 7 0 1 1 8.2 3.5a6 6 0 0 0 8.3 8.3z",
  data: "M4 5.2c0-3 12-3 12 0s-12 3-12 0v9.6c0 3 12 3 12 0V5.2M4 10c0 3 12 3 12 0",
  download: "M10 3v9.5M6 9l4 4 4-4M4 16.5h12",
  external: "M8.5 4.5h-4v11h11v-4M11.5 3.5h5v5M16.5 3.5l-7 7",
  fit: "M3.5 7.5v-4h4M12.5 3.5h4v4M16.5 12.5v4h-4M7.5 16.5h-4v-4",
  history: `${circle(10, 10, 7.5)}M10 5.5V10l3 2`,
  idea: "M7.5 13.5c0-2-2.5-2.5-2.5-6a5 5 0 0 1 10 0c0 3.5-2.5 4-2.5 6zM8 16.8h4",
  info: `${circle(10, 10, 7.5)}M10 9.5V14M10 6.4v.1`,
  keyboard: "M2.5 5h15v10h-15zM6 8.5h.1M10 8.5h.1M14 8.5h.1M7 12h6",
  leave: "M8.5 3.5h-4v13h4M8.5 10h8M13.5 6.8l3.2 3.2-3.2 3.2",
  light:
    `${circle(10, 10, 3.2)}M10 2v1.5M10 16.5V18M2 10h1.5M16.5 10H18` +
    "M4.3 4.3l1.1 1.1M14.6 14.6l1.1 1.1M4.3 15.7l1.1-1.1M14.6 5.4l1.1-1.1",
  minus: "M5 10h10",
  plus: "M5 10h10M10 5v10",
  profile: "M3 4.5h8M6 8.2h11M8 11.8h5M11 15.5h6",
  query: "M6.5 5.5L2.5 10l4 4.5M13.5 5.5l4 4.5-4 4.5M11.2 4L8.8 16",
  refresh: "M16.3 11.5A6.5 6.5 0 1 1 15.5 6.5M16 3v4h-4",
  run: "M6 4l10 6-10 6z",
  search: `${circle(9, 9, 5.5)}M13 13l4 4`,
  spare: "M11 2.5l-6.5 9h5l-.5 6 6.5-9h-5z",
  stop: "M5.5 5.5h9v9h-9z",
  system: "M3 4h14v9.5H3zM7 16.8h6",
  trash: "M3.5 5.5h13M8 5.5V3h4v2.5M5.2 5.5L6 17h8l.8-11.5",
  upload: "M10 13V3.5M6 7l4-4 4 4M4 16.5h12",
};

export type IconName = keyof typeof PATHS;

export function icon(name: IconName): SVGElement {
  return svg(
    "svg.icon",
    { viewBox: "0 0 20 20", "aria-hidden": "true" },
    svg("path", { d: PATHS[name] }),
  );
}
