import { b, type ByteString } from "../base/bytes";
import { describeError, Fatal } from "../base/errors";

/** Runs `action`. An error of the system's ends the run, with `what` before its description. */
export function orFatal<T>(what: ByteString, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof Fatal ? error : new Fatal(b`${what}: ${describeError(error)}`);
  }
}
