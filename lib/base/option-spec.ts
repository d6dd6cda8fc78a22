/** One flag of the command. Parsing, the library's checks, `-h`, the manual and completion are all made from these. */
export interface OptionSpec {
  /** By default the option's key, in lower case with dashes. `null` where there is only a short form. */
  long?: string | null;
  short?: string;
  /** What it sets its option to, if not to true or to its argument. */
  sets?: string;
  /** What help calls its argument, if it takes one. "n" is a count. */
  argument?: string;
  /** How to complete the argument. */
  completes?: "file" | "folder" | readonly string[];
  /** It has no `--no-` form. */
  final?: boolean;
  /** The library has no such option. */
  commandOnly?: boolean;
  /** An abbreviation that several flags share means the one of the lowest rank, so a new flag gets a new rank. */
  rank?: number;
  /** One line for `-h`. A flag without one is a synonym or a relic, and appears in the manual only. */
  summary?: string;
  /** For the manual. Backquotes mark what is typed as it stands. */
  manual: string;
}

/** The flag of each option; or several, of which the last one given wins. To leave an option out is a type error. */
export type OptionSpecs<Options> = { [Key in keyof Options]-?: OptionSpec | OptionSpec[] };

export function longName(key: string, { long }: OptionSpec): string | undefined {
  return long === undefined ? key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`) : (long ?? undefined);
}
