/** Repeats a task while it is started and the browser's tab is in view. Runs never overlap. */
export class Poller {
  private started = false;
  private timer = 0;
  private latest = Promise.resolve();

  /** `task` handles its own failures. */
  constructor(
    private readonly task: () => Promise<void>,
    private readonly intervalMs: number,
  ) {
    document.addEventListener("visibilitychange", () => this.tick());
  }

  start(): void {
    this.started = true;
    void this.runNow();
  }

  stop(): void {
    this.started = false;
  }

  /** Resolves after a run that began after this call. */
  runNow(): Promise<void> {
    this.latest = this.latest
      .then(this.task)
      .catch(console.error)
      .then(() => {
        clearTimeout(this.timer);
        this.timer = setTimeout(() => this.tick(), this.intervalMs);
      });
    return this.latest;
  }

  private tick(): void {
    if (this.started && !document.hidden) void this.runNow();
  }
}
