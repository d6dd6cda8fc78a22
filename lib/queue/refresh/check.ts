/*
 * The one check of a rewritten patch. It starts from the new bytes, and knows nothing of how they were put together:
 *
 * 1. Every line of the old file that wasn't diff is still there.
 * 2. Read as one patch, with no option that forgives, it gives the new tree with no offset.
 * 3. So it does mail by mail, as `--commit` and `git am` read it.
 */
import { b, byteOf, type ByteString } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { typeOf } from "../../base/mode";
import { Overlay } from "../../plan/overlay";
import { failureCount, type Trial, type TrialSetup, vary } from "../../plan/trial";
import { splitMailbox } from "../mailbox";
import { firstReading, tryReadings } from "../../read/readings";
import type { Repository } from "../../repo/discovery/repository";
import { inputFrom, inputsFromMails } from "../inputs";
import { pathsOf, type Versions, versionsIn } from "./effects";

export interface Expected {
  /** The text of the old patch file, and its trial on the tree of `setup`. */
  old: Buffer;
  trial: Trial;
  setup: TrialSetup;
  /** The only paths that the new patch may name, and what it must make of them. */
  paths: readonly ByteString[];
  wanted: Versions;
  /** The paths whose execute bit counts too. */
  savedPaths: ReadonlySet<ByteString>;
  repository: Repository;
}

/** Lines that only a diff program writes, above a file's hunks or in a diffstat. */
const GENERATED = [
  /^(?:Index: |diff -|diff \S+ \S+\r?$|={67}|RCS file: |retrieving revision )/,
  /^ \S.* \| +(?:\d+ ?[-+!]*\r?$|Bin\b)|^ \d+ files? changed|^ (?:create mode|delete mode|mode change|rename|copy) /,
];
/** Lines of a diff in which a repair or a conversion may have changed the names and numbers. */
const MENDED_HEADER = /^[> \t]*(?:(?:---|\+\+\+|\*\*\*) |@@|diff --git )/;
const COLOUR = new RegExp(`${byteOf(0x1b)}\\[[\\d;]*m`, "g");
const ENCODED_MAIL =
  /^content-(?:transfer-encoding:[ \t]*(?:quoted-printable|base64)|type:[ \t]*multipart)|format="?flowed/im;

const linesIn = (bytes: Buffer): ByteString[] => bytes.toString("latin1").split(/\n|\r(?![\r\n])/);
/** Without blanks, punctuation, no-break spaces and byte-order marks. */
const lettersOf = (line: ByteString): ByteString => line.replace(/[^\w\x80-\xff]|\xc2?\xa0|\xef\xbb\xbf/g, "");
const unescaped = (line: ByteString): ByteString =>
  line.replace(/=[0-9A-F]{2}/gi, (escape) => byteOf(parseInt(escape.slice(1), 16)));

/** The lines of the old patch, as it was read, from each file's header to the end of its changes. */
function diffLinesOf({ parsed: { files, lines } }: Trial): ByteString[] {
  return files.flatMap(({ inputLine, hunks, binary }) => {
    const last = hunks.at(-1);
    let end = last ? last.inputLine - 1 + last.lines.count : inputLine;
    const header = /^(?:(?:old|new|deleted file|new file) mode|(?:copy|rename) (?:from|to)|(?:dis)?similarity|index) /;
    const data = /^(?:GIT binary patch|Binary files .*|(?:literal|delta) \d+|[A-Za-z][!-~]{5,65}|)\r?\n/;
    while (!last && (header.test(lines.string(end)) || (binary && data.test(lines.string(end))))) end++;
    return linesIn(lines.slice(inputLine - 1, end));
  });
}

/** The number of the first line of the old file that is missing from the new one, and wasn't diff. */
function lostLine(bytes: Buffer, { old, trial }: Expected): number | undefined {
  const diff = diffLinesOf(trial);
  const accounted = new Set([...diff, ...linesIn(bytes).flatMap((line) => [line, line.replace(/^# /, "")])]);
  const isMended = !old.equals(trial.parsed.lines.bytes);
  const letters = new Set(isMended ? diff.map(lettersOf) : []);
  const allLetters = isMended ? diff.map(lettersOf).join("") : "";
  // In a damaged or encoded patch, a line of the diff may be spelled otherwise, or be broken in two.
  const isDisguisedDiff = (line: ByteString): boolean =>
    MENDED_HEADER.test(line) ||
    [line, unescaped(line)].map(lettersOf).some((each) => letters.has(each) || allLetters.includes(each));
  const isLost = (line: ByteString): boolean =>
    !accounted.has(line) &&
    !GENERATED.some((pattern) => pattern.test(line)) &&
    !(isMended && isDisguisedDiff(line.replace(COLOUR, "")));
  return linesIn(old).findIndex(isLost) + 1 || undefined;
}

/** Whether these patches, in turn, make the wanted files with no offset and no repair. */
async function makeWanted(patches: Buffer[], expected: Expected, mayBeEncoded: boolean): Promise<boolean> {
  const { setup, paths, wanted, savedPaths } = expected;
  const tree = new Overlay(setup.tree, setup.repo);
  const fit = { unidiffZero: setup.plan.fit.unidiffZero };
  const strict = { onFailure: "fail", repair: false, whitespace: "nowarn", fit, moves: [] } as const;
  const plain = { ...vary(setup, strict, { recount: false }), tree, shouldPlan: true };
  const known = new Set(paths);
  for (const patch of patches) {
    const trial = await tryReadings(patch, plain);
    if (trial.parsed.files.length === 0 && !trial.parsed.error) continue;
    if (!trial.plan || failureCount(trial) > 0 || !(mayBeEncoded || trial.parsed.lines.bytes.equals(patch)))
      return false;
    const hunks = trial.plan.files.flatMap((file) => file.hunks);
    if (hunks.some((hunk) => hunk.outcome !== "applied" || hunk.offset !== 0)) return false;
    if (!pathsOf(trial).every((path) => known.has(path))) return false;
    await tree.lay(trial.plan, plain.plan);
  }
  const made = await versionsIn(tree, paths, expected.trial, setup);
  const { fileMode, symlinks } = setup.repo.settings;
  return paths.every((path) => {
    const [one, other] = [made.get(path), wanted.get(path)];
    if (!one || !other) return one === other;
    const hasMode = !fileMode || !symlinks || !savedPaths.has(path) || one.mode === other.mode;
    return hasMode && (!symlinks || typeOf(one.mode) === typeOf(other.mode)) && one.content.equals(other.content);
  });
}

/** The patch of each mail. Only one that declares an encoding is changed by `git mailinfo`, so others are spared it. */
async function asCommitReads(bytes: Buffer, isEncoded: boolean, { repository }: Expected): Promise<Buffer[]> {
  if (!isEncoded) return splitMailbox(bytes);
  try {
    const mails = await inputsFromMails([inputFrom({ name: "", content: bytes }, repository)], repository);
    return mails.map((mail) => mail.load());
  } catch (error) {
    if (error instanceof Fatal && error.problem?.code === "no-author") return [bytes];
    throw error;
  }
}

/** Why these bytes must not replace the old patch; undefined if they may. */
export async function faultIn(bytes: Buffer, expected: Expected): Promise<ByteString | undefined> {
  const { old, setup } = expected;
  const lost = lostLine(bytes, expected);
  if (lost) return b`its line ${lost} would be lost; save it as a plain diff below its description`;
  const isEncoded = ENCODED_MAIL.test(old.toString("latin1"));
  if (!(await makeWanted([bytes], expected, isEncoded))) return b`no patch in its form makes these changes`;

  const mails = await asCommitReads(bytes, isEncoded, expected);
  if (mails.length === 1 && !isEncoded) return undefined;
  const countEmpty = (patches: Buffer[]): number =>
    patches.filter((patch) => firstReading(patch, setup.parse).parsed.files.length === 0).length;
  const losesMail = countEmpty(mails) < mails.length && countEmpty(mails) > countEmpty(splitMailbox(old));
  if (!losesMail && (await makeWanted(mails, expected, isEncoded))) return undefined;
  return b`--commit and git am would read other changes from it; save it as a plain diff below its description`;
}
