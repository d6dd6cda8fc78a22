/**
 * Measures the check at the exit of a merge: how many results that were corrupted on purpose it catches, on the real
 * changes of a set of corpus.ts. The row "none" gives its false alarms.
 *
 *   tsx scripts/accuracy/check.ts [<set>]
 */
import { b } from "../../lib/base/bytes";
import { parse } from "../../lib/patch/parse";
import { runScript } from "../process";
import { corpusNamed } from "./corpus";
import { CORRUPTIONS, isCaught } from "./corrupt";
import { loadCases } from "./load";

runScript(() => {
  const table = Object.fromEntries(CORRUPTIONS.map((how) => [how, { results: 0, caught: 0 }]));
  let turn = 0;
  for (const { patch, target, plain, truth } of loadCases(corpusNamed(process.argv.at(2) ?? "held-out"), false)) {
    const hunks = parse(patch, { name: b`p`, hash: "sha1" }).files.at(0)?.hunks;
    if (!hunks || !plain || !truth?.equals(plain)) continue;
    const chosen = turn++ % hunks.length;
    for (const how of CORRUPTIONS) {
      const caught = isCaught(target, hunks, chosen, how);
      if (caught !== undefined) table[how].results++;
      if (caught) table[how].caught++;
    }
  }
  console.table(table);
});
