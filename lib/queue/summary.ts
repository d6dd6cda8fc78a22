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
export type QueueOutcome = keyof QueueSummary;
export const QUEUE_OUTCOMES = Object.keys(WORDS) as QueueOutcome[];

/** The names of the patches that have been dealt with, in all the calls that a queue has taken. */
export type Summary = Record<QueueOutcome, ByteString[]>;

export function emptySummary(): Summary {
  return { unchanged: [], refreshed: [], resolved: [], alreadyThere: [], dropped: [] };
}

export function summaryLines(summary: Summary, isVerbose: boolean): ByteString[] {
  const line = (outcome: QueueOutcome): ByteString => {
    const names = summary[outcome];
    const isNamed = outcome !== "unchanged" || isVerbose || names.length <= UNCHANGED_NAMED;
    return b`  ${names.length} ${WORDS[outcome]}${isNamed ? b`: ${names.map((name) => quotePath(name, false)).join(", ")}` : ""}`;
  };
  const total = Object.values(summary).flat().length;
  return [
    b`Finished ${plural(total, "patch", "patches")}:`,
    ...QUEUE_OUTCOMES.filter((outcome) => summary[outcome].length > 0).map(line),
  ];
}

export function summaryReport(summary: Summary): QueueSummary {
  return Object.fromEntries(QUEUE_OUTCOMES.map((outcome) => [outcome, summary[outcome].map(toText)])) as Record<
    QueueOutcome,
    string[]
  >;
}
