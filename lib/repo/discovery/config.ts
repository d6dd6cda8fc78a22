import { b, type ByteString } from "../../base/bytes";
import { Fatal } from "../../base/errors";

export function parseBoolean(value: string): boolean | undefined {
  if (/^(true|yes|on)$/i.test(value)) return true;
  if (/^(false|no|off|)$/i.test(value)) return false;
  return /^[-+]?\d+[kmg]?$/i.test(value) ? parseInt(value, 10) !== 0 : undefined;
}

/** A key is spelled out in ASCII, or built from byte strings. */
const asBytes = (key: string): ByteString => key as ByteString;

/** git's configuration. Keys are as `git config --list` prints them: lower case but for a subsection. */
export class Config {
  private readonly values: Map<ByteString, ByteString>;

  /** The last value of a key wins. */
  constructor(entries: [key: ByteString, value: ByteString][]) {
    this.values = new Map(entries);
  }

  get(key: string): ByteString | undefined {
    return this.values.get(asBytes(key));
  }

  flag(key: string, fallback = false): boolean {
    const value = this.get(key);
    const flag = value === undefined ? fallback : parseBoolean(value);
    if (flag === undefined)
      throw new Fatal(b`bad boolean config value '${value ?? ""}' for '${asBytes(key)}'`, "fatal");
    return flag;
  }

  keys(): ByteString[] {
    return [...this.values.keys()];
  }
}

/** Whether a configured path starts with `~user`, `%(prefix)` or `:(optional)`, which only git can make sense of. */
export function needsExpanding(path: ByteString): boolean {
  return /^(?:~|[%:]\()/.test(path);
}

/** The names of the hooks that `hook.<name>.event` sets up, for any event. */
export function configuredHooks(config: Config): ByteString[] {
  return config.keys().flatMap((key) => /^hook\.(.+)\.event$/s.exec(key)?.[1] ?? []);
}
