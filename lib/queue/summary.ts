import { b, type ByteString, plural, toText } from "../base/bytes";
import { quotePath } from "../base/quote";
import type { QueueSummary } from "../report/document";

const WORDS: Record<keyof QueueSummary, ByteString> = {
  unchanged: b`unchanged`,
  refreshed: b`refreshed`,
  resolved: b`resolved by hand`,
  alreadyThere: b`already there, and can be dropped`,
  dropped: b`dropped`,
};

/** Of a long queue most patches are unchanged, and their names would bury the others. */
const UNCHANGED_NAMED = 10;

/** What can become of a patch of a queue. */
export type Fate = keyof QueueSummary;
export const FATES = Object.keys(WORDS) as Fate[];

/** The names of the patches that have been dealt with, in all the calls that a queue has taken. */
export type Summary = Record<Fate, ByteString[]>;

export function emptySummary(): Summary {
  return { unchanged: [], refreshed: [], resolved: [], alreadyThere: [], dropped: [] };
}

export function summaryLines(summary: Summary, isVerbose: boolean): ByteString[] {
  const line = (fate: Fate): ByteString => {
    const names = summary[fate];
    const isNamed = fate !== "unchanged" || isVerbose || names.length <= UNCHANGED_NAMED;
    return b`  ${names.length} ${WORDS[fate]}${isNamed ? b`: ${names.map((name) => quotePath(name, false)).join(", ")}` : ""}`;
  };
  const total = Object.values(summary).flat().length;
  return [
    b`Finished ${plural(total, "patch", "patches")}:`,
    ...FATES.filter((fate) => summary[fate].length > 0).map(line),
  ];
}

export function summaryReport(summary: Summary): QueueSummary {
  return Object.fromEntries(FATES.map((fate) => [fate, summary[fate].map(toText)])) as Record<Fate, string[]>;
}
