/** As much of an `AbortSignal` as a run needs. */
export interface StopSignal {
  readonly aborted: boolean;
  throwIfAborted(): void;
  addEventListener(event: "abort", listener: () => void): void;
  removeEventListener(event: "abort", listener: () => void): void;
}

/** An `AbortController` that is made on first need: Node takes half a millisecond to load it, and few runs listen. */
export class Interrupt implements StopSignal {
  private controller: AbortController | undefined;

  get aborted(): boolean {
    return this.controller?.signal.aborted ?? false;
  }

  abort(reason: Error): void {
    (this.controller ??= new AbortController()).abort(reason);
  }

  throwIfAborted(): void {
    this.controller?.signal.throwIfAborted();
  }

  addEventListener(event: "abort", listener: () => void): void {
    (this.controller ??= new AbortController()).signal.addEventListener(event, listener);
  }

  removeEventListener(event: "abort", listener: () => void): void {
    this.controller?.signal.removeEventListener(event, listener);
  }
}
