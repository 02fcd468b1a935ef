// What the browser keeps between visits. It may refuse, and the console then works without.

export function loadSaved(name: string): unknown {
  try {
    return JSON.parse(localStorage.getItem(`atoll.${name}`) ?? "null");
  } catch {
    return null;
  }
}

export function save(name: string, value: unknown): void {
  try {
    localStorage.setItem(`atoll.${name}`, JSON.stringify(value));
  } catch {
    // Storage is full, or turned off.
  }
}
