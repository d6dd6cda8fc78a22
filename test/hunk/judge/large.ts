/** Large misfits, of the shapes whose cost once grew with the square of their size. */

export interface Misfit {
  file: string;
  patch: string;
}

const HEADER = "--- a/f\n+++ b/f\n";
const marked = (marker: string, lines: string[]) => lines.map((line) => `${marker}${line}\n`).join("");
const upTo = (count: number) => Array.from({ length: count }, (_, number) => number);

/** One hunk updates every entry of a lock file, six lines each. The file has every 50th at a third version. */
export function lockFile(entries: number): Misfit {
  const head = (number: number) => [`    "node_modules/package-${number}": {`];
  const tail = ['      "license": "MIT"', "    },"];
  const release = (number: number, major: number) => [
    `      "version": "${major}.${number % 7}.0",`,
    `      "resolved": "https://example.com/package-${number}-${major}.${number % 7}.0.tgz",`,
    `      "integrity": "sha512-${Math.imul(number + 1, 2654435761 + major * 2).toString(36)}${major}",`,
  ];
  const entry = (number: number) => [...head(number), ...release(number, number % 50 === 25 ? 3 : 1), ...tail];
  const change = (number: number) =>
    marked(" ", head(number)) + marked("-", release(number, 1)) + marked("+", release(number, 2)) + marked(" ", tail);
  return {
    file: marked("", upTo(entries).flatMap(entry)),
    patch: `${HEADER}@@ -1,${entries * 6} +1,${entries * 6} @@\n${upTo(entries).map(change).join("")}`,
  };
}

/** A hunk for each function of a file in which every function has been renamed, and a line put on top. */
export function renamedFunctions(functions: number): Misfit {
  const head = (name: string) => `int ${name}(struct state *s)`;
  const above = (number: number) => ["{", `\tint rc = prepare_${number}(s);`, "\tif (rc < 0)", "\t\treturn rc;"];
  const below = (number: number) => [`\trc = finish_${number}(s);`, "\treturn rc;", "}", ""];
  const define = (number: number) => [head(`new_${number}`), ...above(number), "\tuse(s);", ...below(number)];
  const hunk = (number: number) =>
    `@@ -${number * 10 + 3},7 +${number * 10 + 3},7 @@ ${head(`old_${number}`)}\n` +
    `${marked(" ", above(number).slice(1))}-\tuse(s);\n+\tuse(check(s));\n${marked(" ", below(number).slice(0, 3))}`;
  return {
    file: marked("", ["#include <state.h>", ...upTo(functions).flatMap(define)]),
    patch: HEADER + upTo(functions).map(hunk).join(""),
  };
}
