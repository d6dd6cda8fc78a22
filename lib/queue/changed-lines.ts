/* What a patch changes, in a form that can be compared with another reading of it, or with a commit's diff. */
import { MINUS, PLUS } from "../patch/model";
import type { Parsed } from "../patch/parse";

/**
 * How many times each line is added, less how many times it is removed. That is the same however a diff lines the two
 * sides up, and whatever context it has. White space is left out, since mending and `--whitespace=fix` change it.
 */
export function changedLines({ files }: Parsed): string {
  const counts = new Map<string, number>();
  for (const { lines } of files.flatMap(({ hunks }) => hunks)) {
    for (let at = 1; at < lines.count; at++) {
      const step = lines.first(at) === PLUS ? 1 : lines.first(at) === MINUS ? -1 : 0;
      const line =
        step === 0
          ? ""
          : lines
              .string(at)
              .slice(1)
              .replace(/[ \t\r\n]/g, "");
      if (line !== "") counts.set(line, (counts.get(line) ?? 0) + step);
    }
  }
  return [...counts]
    .flatMap(([line, count]) => (count === 0 ? [] : `${count} ${line}`))
    .sort()
    .join("\n");
}
