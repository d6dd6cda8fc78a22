/** A queue of this many patches is long, and so is any that has taken this long. */
const LONG_QUEUE = 20;
const LONG_MS = 1000;
const REFRESH_MS = 100;

/** A counter on one line of a terminal, which makes way for any other output. */
export class ProgressLine {
  private readonly started = Date.now();
  private drawn = 0;
  private visible = false;

  constructor(private readonly write: (text: string) => void) {}

  update(done: number, total: number): void {
    const now = Date.now();
    const isLong = total >= LONG_QUEUE || (total > 1 && now - this.started >= LONG_MS);
    if (!isLong || (now - this.drawn < REFRESH_MS && done < total)) return;
    this.write(`\rPatches: ${Math.floor((done * 100) / total)}% (${done}/${total})`);
    this.drawn = now;
    this.visible = true;
  }

  clear(): void {
    if (this.visible) this.write("\r\x1b[K");
    this.visible = false;
  }
}
