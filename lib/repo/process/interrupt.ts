/** As much of an `AbortSignal` as a run needs. */
export interface StopSignal {
  readonly aborted: boolean;
  throwIfAborted(): void;
  addEventListener(event: "abort", listener: () => void): void;
  removeEventListener(event: "abort", listener: () => void): void;
}

/** The command's stand-in for an `AbortController`, which Node takes more than a millisecond to load. */
export class Interrupt implements StopSignal {
  private reason: Error | undefined;
  private readonly listeners = new Set<() => void>();

  get aborted(): boolean {
    return this.reason !== undefined;
  }

  abort(reason: Error): void {
    this.reason ??= reason;
    for (const listener of this.listeners) listener();
  }

  throwIfAborted(): void {
    if (this.reason) throw this.reason;
  }

  addEventListener(_event: "abort", listener: () => void): void {
    this.listeners.add(listener);
  }

  removeEventListener(_event: "abort", listener: () => void): void {
    this.listeners.delete(listener);
  }
}
