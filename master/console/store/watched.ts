/** A value that tells its watchers when it is set. */
export class Watched<Value> {
  private readonly watchers: ((value: Value) => void)[] = [];

  constructor(private current: Value) {}

  get value(): Value {
    return this.current;
  }

  set(value: Value): void {
    this.current = value;
    for (const watcher of this.watchers) watcher(value);
  }

  watch(watcher: (value: Value) => void): void {
    this.watchers.push(watcher);
  }
}
