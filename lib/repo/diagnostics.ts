import type { ByteString } from "../base/bytes";

/** The descriptors of a child's standard input, output and error. */
export type Streams = [stdin: number, stdout: number, stderr: number];

/** Where the user's programs, and errors that don't stop a run, are heard. */
export interface Diagnostics {
  error(message: ByteString): void;
  warning(message: ByteString): void;
  /** Whether errors and warnings go unsaid. */
  isQuiet?(): boolean;
  /** Passes on what another program printed; to standard error by default. */
  relay(bytes: Buffer, stream?: "stdout"): void;
  /**
   * The command's own streams, for a program that is about to start; undefined if its output must be relayed.
   * `isWritten` says that the patches so far are on disk, and can be reported first.
   */
  lendStreams?(isWritten?: boolean): Streams | undefined;
}
