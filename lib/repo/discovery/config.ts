import { b, type ByteString } from "../../base/bytes";
import { Fatal } from "../../base/errors";

export function parseBoolean(value: string): boolean | undefined {
  if (/^(true|yes|on)$/i.test(value)) return true;
  if (/^(false|no|off|)$/i.test(value)) return false;
  return /^[-+]?\d+[kmg]?$/i.test(value) ? parseInt(value, 10) !== 0 : undefined;
}

/** git's configuration. Keys are as `git config --list` prints them: lower case but for a subsection. */
export class Config {
  private readonly values: Map<string, ByteString>;

  /** The last value of a key wins. */
  constructor(entries: [key: ByteString, value: ByteString][]) {
    this.values = new Map(entries);
  }

  get(key: string): ByteString | undefined {
    return this.values.get(key);
  }

  flag(key: string, fallback = false): boolean {
    const value = this.get(key);
    const flag = value === undefined ? fallback : parseBoolean(value);
    if (flag === undefined)
      throw new Fatal(b`bad boolean config value '${value ?? ""}' for '${key as ByteString}'`, "fatal");
    return flag;
  }

  keys(): ByteString[] {
    return [...this.values.keys()] as ByteString[];
  }
}
