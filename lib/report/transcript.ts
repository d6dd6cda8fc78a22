/*
 * report/ turns results into words, and decides nothing. narrator.ts tells of a plan in git's words, listing.ts makes
 * `--stat` and its kin, and json.ts makes the document of document.ts. All text goes through the `Transcript` here.
 */
import { b, type ByteString, toBuffer } from "../base/bytes";
import type { Hint } from "../hints/hint";

export type Stream = "stdout" | "stderr";
export type Verbosity = "quiet" | "normal" | "verbose";

export interface Display {
  verbosity: Verbosity;
  hints: boolean;
  /** Asked only when there is a hint, since finding out about a terminal takes Node some milliseconds. */
  colour(): boolean;
  /** Standard output is kept for the JSON document. */
  json: boolean;
}

/** git cuts an error or warning to this length, label included. */
const MESSAGE_LIMIT = 4095;

/** git's own messages never pass a control character to the terminal. */
function sanitised(message: ByteString): ByteString {
  return message.slice(0, MESSAGE_LIMIT).replace(/[\0-\x08\x0b-\x1f\x7f]/g, "?");
}

/** What a run has to say, held back until it is known to be true. */
export class Transcript {
  display: Display = { verbosity: "normal", hints: true, colour: () => false, json: false };
  private pending: { stream: Stream; text: ByteString; ifWritten: boolean }[] = [];
  private muted = 0;

  constructor(
    private readonly emit: (stream: Stream, bytes: Buffer) => void,
    /** Whether `emit` writes to this process's own descriptors, which a child can then share. */
    private readonly ownsProcess = false,
  ) {}

  get showsHints(): boolean {
    return this.display.hints && this.display.verbosity !== "quiet";
  }

  /** Whether this is a trial, of which nothing is heard. */
  get isMuted(): boolean {
    return this.muted > 0;
  }

  get isVerbose(): boolean {
    return this.display.verbosity === "verbose";
  }

  fatal(message: ByteString): void {
    this.add("stderr", b`${sanitised(b`fatal: ${message}`)}\n`);
  }

  error(message: ByteString): void {
    this.progress(sanitised(b`error: ${message}`));
  }

  warning(message: ByteString): void {
    this.progress(sanitised(b`warning: ${message}`));
  }

  note(message: ByteString): void {
    this.progress(sanitised(b`note: ${message}`));
  }

  hint({ text }: Hint): void {
    for (const line of this.showsHints ? text.split("\n").map((each) => sanitised(b`hint: ${each}`)) : [])
      this.progress(this.display.colour() ? b`\x1b[33m${line}\x1b[m` : line);
  }

  /** `ifWritten` marks a line that speaks of a result, and is dropped if that can't be written. */
  progress(line: ByteString, ifWritten = false): void {
    if (this.display.verbosity !== "quiet") this.add("stderr", b`${line}\n`, ifWritten);
  }

  detail(line: ByteString, ifWritten = false): void {
    if (this.isVerbose) this.progress(line, ifWritten);
  }

  output(text: ByteString, ifWritten = false): void {
    if (!this.display.json) this.add("stdout", text, ifWritten);
  }

  relay(bytes: Buffer, stream: Stream = "stderr"): void {
    this.add(this.display.json ? "stderr" : stream, bytes.toString("latin1"));
  }

  /** The descriptors for a child that speaks for itself. All that is known to be true by now is said first. */
  lendStreams(isWritten = false): [stdin: number, stdout: number, stderr: number] | undefined {
    if (!this.ownsProcess || this.isMuted) return undefined;
    const unsure = isWritten ? -1 : this.pending.findIndex(({ ifWritten }) => ifWritten);
    const held = unsure < 0 ? [] : this.pending.splice(unsure);
    this.flush();
    this.pending = held;
    return [0, this.display.json ? 2 : 1, 2];
  }

  /** For trial runs, of which nothing is heard. */
  async quietly<T>(trial: () => Promise<T>): Promise<T> {
    this.muted++;
    try {
      return await trial();
    } finally {
      this.muted--;
    }
  }

  retract(): void {
    this.pending = this.pending.filter(({ ifWritten }) => !ifWritten);
  }

  flush(): void {
    let text: ByteString = "";
    for (const [index, { stream, text: more }] of this.pending.entries()) {
      text = b`${text}${more}`;
      if (this.pending[index + 1]?.stream === stream) continue;
      this.emit(stream, toBuffer(text));
      text = "";
    }
    this.pending = [];
  }

  private add(stream: Stream, text: ByteString, ifWritten = false): void {
    if (this.muted === 0 && text !== "") this.pending.push({ stream, text, ifWritten });
  }
}
