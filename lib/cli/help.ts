import type Yargs from "yargs";
import { importDependency } from "./installation";
import { OPTION_GROUPS, type OptionSpec, USAGE } from "./option-table";

const WIDTH = 88;
/**
 * yargs would write `-3` as `--3`. So it is given each option as typed, behind this mark, and its own dashes are cut.
 */
const LITERAL = "=";

/** An option as it is typed: `-3, --3way`, or `--series <file>`. */
export function synopsis({ short, long, argument }: OptionSpec): string {
  return [short && `-${short}`, long && `--${long}`].filter(Boolean).join(", ") + (argument ? ` <${argument}>` : "");
}

/** The text of `-h`. All of yargs is loaded for this, and for nothing else. */
export async function helpText(): Promise<string> {
  const { default: yargs } = (await importDependency("yargs")) as { default: typeof Yargs };
  const parser = yargs([]).locale("en").scriptName("").help(false).version(false).wrap(WIDTH).usage(`usage: ${USAGE}`);
  for (const { title, options } of OPTION_GROUPS) {
    for (const option of options) {
      if (option.summary) parser.option(LITERAL + synopsis(option), { describe: option.summary, group: `${title}:` });
    }
  }
  const text = await parser.epilogue("'git tsapply --help' shows the manual.").getHelp();
  return `${text.replaceAll(`--${LITERAL}`, "")}\n`;
}
