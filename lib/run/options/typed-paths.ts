import { fromText, toEscapedText } from "../../base/bytes";
import { precomposed, withSlashes } from "../../base/platform";
import type { Settings } from "../../plan/snapshot";
import type { CommandOptions } from "./options";

const PATH_OPTIONS = ["directory", "series", "to", "save", "base", "buildFakeAncestor"] as const;

/**
 * The options with their paths as git would have them: with forward slashes on Windows, and with each accent joined to
 * its letter under core.precomposeUnicode. A pattern keeps its backslashes, which are escapes.
 */
export function withTypedPaths(given: CommandOptions, { precomposeUnicode }: Settings): CommandOptions {
  const compose = (text: string): string => (precomposeUnicode ? toEscapedText(precomposed(fromText(text))) : text);
  const convert = (path: string): string => compose(withSlashes(path));
  const options = { ...given };
  for (const key of PATH_OPTIONS) if (given[key] !== undefined) options[key] = convert(given[key]);
  if (given.moved) options.moved = given.moved.map(convert);
  if (given.filters) {
    options.filters = given.filters.map((each) =>
      "include" in each ? { include: compose(each.include) } : { exclude: compose(each.exclude) },
    );
  }
  return options;
}
