/*
 * Whether the subjects of a mailbox make a whole series, once. A mailbox that was saved from a thread often has both
 * "[PATCH 2/3]" and "[PATCH v2 2/3]", or lacks a part, and may apply all the same.
 */
import { b, type ByteString, toText } from "../../../base/bytes";
import { loadPackage } from "../formats/load-package";
import type { Headers } from "./headers";

/** What a subject such as "[PATCH net v2 2/3] Fix it" says. An unnumbered patch is part 1 of 1. */
interface Numbered {
  /** The mail's index among those given. */
  mail: number;
  version: number;
  part: number;
  total: number;
  title: string;
  sender: string;
}

export interface SeriesFault {
  /** The index of the mail at which it shows. */
  mail: number;
  text: ByteString;
}

const PARTS_NAMED = 5;

function numbered({ fields }: Headers, mail: number): Numbered[] {
  const raw = toText(fields.get("subject") ?? "");
  const subject = raw.startsWith("=?")
    ? loadPackage<{ decodeWords(text: string): string }>("libmime").decodeWords(raw)
    : raw;
  // A reply begins with "Re:", and so has no tags. A list may put its own first, and the commit's own come last.
  const [prefix = ""] = /^(?:\[[^\]]*\] *){1,9}/.exec(subject) ?? [];
  const tags = prefix.split("]").find((each) => /(?<![\w-])(?:patch|rfc)(?![a-uw-z])/i.test(each));
  if (!tags) return [];
  const [, part = 1, total = 1] = /\b(\d{1,4})\/(\d{1,4})\b/.exec(tags) ?? [];
  // "v6.1" is a release that the patch is meant for.
  const version = Number(/(?:\b|patch)v(\d{1,2})(?![\w.])/i.exec(tags)?.[1] ?? 1);
  const title = subject.slice(prefix.length).replace(/\s+/g, " ");
  return [{ mail, version, part: Number(part), total: Number(total), title, sender: fields.get("from") ?? "" }];
}

/** Two versions of a patch have the same title, or the same sender and the same place in a series. */
function secondVersion(mails: Numbered[]): SeriesFault | undefined {
  const versions = new Map<string, number>();
  for (const { mail, version, part, total, title, sender } of mails) {
    for (const key of total > 1 ? [title, `${part}/${total}\n${sender}`] : [title]) {
      const other = versions.get(key) ?? version;
      if (other !== version)
        return { mail, text: b`the mailbox has both v${other} and v${version} of a series, and both are taken` };
      versions.set(key, version);
    }
  }
  return undefined;
}

/** One part by itself is how a series is saved in files, and lacks nothing. */
function missingParts(mails: Numbered[]): SeriesFault[] {
  const series = new Map<string, { first: Numbered; parts: Set<number> }>();
  for (const each of mails) {
    const key = `${each.version} ${each.total}`;
    if (!series.has(key)) series.set(key, { first: each, parts: new Set() });
    series.get(key)?.parts.add(each.part);
  }
  return [...series.values()].flatMap(({ first: { mail, total }, parts }) => {
    if (parts.size < 2) return [];
    const missing = Array.from({ length: total }, (_each, at) => at + 1).filter((part) => !parts.has(part));
    if (missing.length === 0) return [];
    const named = missing.slice(0, PARTS_NAMED).map((part) => b`${part}/${total}`);
    const more = missing.length > PARTS_NAMED ? b` and ${missing.length - PARTS_NAMED} more` : "";
    const noun = missing.length > 1 ? "parts" : "part";
    return { mail, text: b`the mailbox lacks ${noun} ${named.join(", ")}${more} of this series` };
  });
}

/** Takes the headers of each mail of a mailbox, in order. */
export function seriesFaults(headers: Headers[]): SeriesFault[] {
  const mails = headers.flatMap(numbered);
  const second = secondVersion(mails);
  return second ? [second] : missingParts(mails);
}
