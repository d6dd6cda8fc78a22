/**
 * Measures `--repair` on real changes that are damaged mechanically: how often it gives the author's result, refuses,
 * or succeeds with another one.
 *
 *   npx tsx scripts/repair-rates/main.ts <tuning | held-out> [--only <sources>] [--kind <kinds>] [--show <outcome>]
 *
 * `--only` and `--kind` are patterns. `--show` prints the cases with that outcome.
 */
import { parseArgs } from "node:util";
import { blobId } from "../../lib/base/object-id";
import { failureCount, type Trial } from "../../lib/plan/trial";
import { tryReadings } from "../../lib/read/readings";
import { warningsOf } from "../../lib/read/warnings";
import type { Case } from "../accuracy/cases";
import { CORPORA } from "../accuracy/corpus";
import { loadCases } from "../accuracy/load";
import { reportFailure } from "../process";
import { dedent, doubleIndents, dropBlankLines, expandTabs, inLog, trimEnds, wrapColumns, wrapWords } from "./damages";
import { setupInMemory } from "./in-memory";

const KINDS: Record<string, (patch: string) => string> = {
  "tabs to stops of 8": (patch) => expandTabs(patch, 8),
  "tabs to 4 spaces": (patch) => expandTabs(patch, 4, 0, false),
  "trimmed line ends": trimEnds,
  "dropped blank lines": dropBlankLines,
  dedented: dedent,
  "doubled indentation": doubleIndents,
  "wrapped at a space": (patch) => wrapWords(patch, 72),
  "wrapped at column 80": (patch) => wrapColumns(patch, 80),
  "in a log": inLog,
};

type Outcome = "right" | "refused" | "warned" | "other spacing" | "wrong";

const attempt = (patch: string, content: Buffer, repair: boolean): Promise<Trial> =>
  tryReadings(Buffer.from(patch, "latin1"), setupInMemory(new Map([["f", content]]), { repair }));

function outcomeOf(trial: Trial, wanted: Buffer | undefined): Outcome {
  const got = trial.plan?.files[0]?.content;
  if (trial.refusal || failureCount(trial) > 0 || !got) return "refused";
  if (wanted?.equals(got)) return "right";
  if (warningsOf(trial, "").length > 0) return "warned";
  const words = (content?: Buffer): string | undefined => content?.toString("latin1").replace(/[ \t\r\n]+/g, " ");
  return words(got) === words(wanted) ? "other spacing" : "wrong";
}

function withIds({ patch, base, patched }: Case): string {
  const [from, to] = [base, patched].map((content) => blobId(content, "sha1").slice(0, 7));
  return `diff --git a/f b/f\nindex ${from}..${to} 100644\n${patch.toString("latin1")}`;
}

async function main(): Promise<void> {
  const text = { type: "string" } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { only: text, kind: text, show: text },
  });
  const corpus = CORPORA[positionals[0]];
  if (!corpus) throw new Error(`name a set of packages: ${Object.keys(CORPORA).join(" or ")}`);
  const [npm, debian] = [corpus.npm, corpus.debian].map((names) =>
    names.filter((name) => new RegExp(values.only ?? "").test(name)),
  );
  const table: Record<string, Record<Outcome, number>> = {};

  /** Only a patch that git no longer applies counts: no repair is asked for otherwise. */
  const measure = async (row: string, each: Case, patch: string, wanted: Buffer | undefined): Promise<void> => {
    if (!new RegExp(values.kind ?? "").test(row)) return;
    const plain = await attempt(patch, each.target, false);
    if (failureCount(plain) === 0 && warningsOf(plain, "").length === 0) return;
    const trial = await attempt(patch, each.target, true);
    const outcome = outcomeOf(trial, wanted);
    (table[row] ??= { right: 0, refused: 0, warned: 0, "other spacing": 0, wrong: 0 })[outcome]++;
    if (outcome !== values.show) return;
    const lines = (bytes: Buffer): string[] => bytes.toString("latin1").split("\n");
    const [meant, read] = [lines(each.patch), lines(trial.parsed.lines.bytes)];
    const only = (some: string[], others: string[]): string =>
      JSON.stringify(some.filter((line) => !/^(@@|diff|index)/.test(line) && !others.includes(line)).slice(0, 3));
    console.log(
      `${row}: ${each.name}: ${trial.refusal ?? trial.repairs.join(", ")}\n  meant ${only(meant, read)}\n  read  ${only(read, meant)}`,
    );
  };

  for (const each of loadCases({ npm, debian }, false)) {
    const patch = each.patch.toString("latin1");
    if (each.carry !== "own base") {
      // A sound patch for another version of the file must not be taken for a damaged one.
      await measure("undamaged, on another version", each, patch, each.truth);
      await measure("dedented, on another version", each, dedent(patch), each.plain ?? each.truth);
      continue;
    }
    await measure("already applied", { ...each, target: each.patched }, patch, each.patched);
    for (const [kind, damage] of Object.entries(KINDS)) {
      if (damage(patch) === patch) continue;
      await measure(`${kind}, with ids`, each, damage(withIds(each)), each.patched);
      await measure(`${kind}, no ids`, each, damage(patch), each.patched);
    }
  }
  console.table(Object.fromEntries(Object.entries(table).sort(([one], [other]) => one.localeCompare(other))));
}

main().catch(reportFailure);
