/** Runs `work` when asked, but one run at a time and with a rest between two. However many ask meanwhile, one run follows. */
export class Refresher {
  #isRunning = false;
  #isWanted = false;
  #isUrgent = false;
  #isStopped = false;
  #rest: ReturnType<typeof setTimeout> | undefined;

  /** `work` must not reject. */
  constructor(
    private readonly work: () => Promise<void>,
    private readonly restMs: number,
  ) {}

  soon(): void {
    this.#isWanted = true;
    if (!this.#isRunning && this.#rest === undefined) void this.#run();
  }

  /** Cuts the rest short, for a change that the reader made and is waiting to see. */
  now(): void {
    this.#endRest();
    if (this.#isRunning) this.#isUrgent = true;
    this.soon();
  }

  stop(): void {
    this.#isStopped = true;
    this.#endRest();
  }

  #endRest(): void {
    clearTimeout(this.#rest);
    this.#rest = undefined;
  }

  async #run(): Promise<void> {
    if (this.#isStopped) return;
    this.#isWanted = false;
    this.#isUrgent = false;
    this.#isRunning = true;
    await this.work();
    this.#isRunning = false;
    const afterRest = (): void => {
      this.#endRest();
      if (this.#isWanted) void this.#run();
    };
    this.#rest = setTimeout(afterRest, this.#isUrgent ? 0 : this.restMs);
  }
}
