// Numbers and times, as people read them.

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const BYTE_UNITS = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];

export function count(value: number): string {
  return WHOLE.format(value);
}

/** As in "9,999" and "1.27M". */
export function shortCount(value: number): string {
  if (value >= 1e15) return value.toExponential(1).replace("+", "");
  return value < 10_000 ? count(value) : COMPACT.format(value);
}

export function plural(value: number, noun: string): string {
  return `${count(value)} ${noun}${Math.round(value) === 1 ? "" : "s"}`;
}

export function decimal(value: number): string {
  return value >= 100 ? count(value) : THREE_DIGITS.format(Number(value.toFixed(2)));
}

export function bytes(value: number): string {
  let unit = 0;
  while (value >= 1000 * 1024 ** unit && unit < BYTE_UNITS.length - 1) unit++;
  return `${unit === 0 ? count(value) : decimal(value / 1024 ** unit)} ${BYTE_UNITS[unit]}`;
}

export function percent(share: number): string {
  return share > 0 && share < 0.005 ? "<1%" : `${count(share * 100)}%`;
}

export function duration(milliseconds: number): string {
  if (milliseconds === 0) return "0 ms";
  if (milliseconds < 0.1) return `${count(milliseconds * 1000)} µs`;
  if (milliseconds < 999.5) return `${decimal(milliseconds)} ms`;
  const seconds = milliseconds / 1000;
  return seconds < 60 ? `${seconds.toFixed(seconds < 10 ? 2 : 1)} s` : longDuration(seconds);
}

/** In whole seconds at the finest. */
export function longDuration(exactSeconds: number): string {
  const seconds = Math.floor(exactSeconds);
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${seconds % 60} s`;
  const hours = Math.floor(minutes / 60);
  return hours < 24
    ? `${hours} h ${minutes % 60} min`
    : `${Math.floor(hours / 24)} d ${hours % 24} h`;
}

/** The time of day, or the date if that is not today. */
export function moment(time: Date): string {
  if (time.toDateString() === new Date().toDateString()) return time.toLocaleTimeString("en-GB");
  return time.toLocaleDateString("en-GB", { day: "numeric", month: "short" });
}

export function clip(text: string, length: number): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length - 1).replace(/[\uD800-\uDBFF]$/, "")}…`;
}

/** A share as a CSS length, kept within 0 and 100%. */
export function cssPercent(share: number): string {
  return `${(Math.min(1, Math.max(0, share || 0)) * 100).toFixed(2)}%`;
}
