/*
 * `--refresh`: a patch rewritten so that it makes, with no offset, exactly what has become of its files.
 *
 * It makes no difference how they came to be so, by an offset, a merge, a repair or an editor. effects.ts works out
 * what each file patch has really done, section.ts rewrites it, and all other text stays. The new patch is then tried on
 * the old tree, and counts only if that gives the new one.
 */
import { gzipSync } from "node:zlib";
import { b, type ByteString, toBuffer, trimEnd } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { Lines } from "../../base/lines";
import { type FilePatch, pathOf } from "../../patch/model";
import { parse } from "../../patch/parse";
import { Overlay } from "../../plan/overlay";
import type { Snapshot } from "../../plan/snapshot";
import { failureCount, type Trial, type TrialSetup, vary } from "../../plan/trial";
import { gunzip, isGzip } from "../../read/decode/formats/gzip";
import { tryReadings } from "../../read/readings";
import { QUOTED } from "../../read/repair/unwrap";
import { refreshDiffstat } from "./diffstat";
import { effectsOf, pathsOf, type Versions, versionsIn } from "./effects";
import type { SectionStyle } from "./header";
import { refreshSection, type Section } from "./section";

export type Refreshed =
  | { kind: "exact" | "already there" }
  /** `leftOut` are the files that it no longer changes; in `mixed`, one mail may have got another's changes. */
  | { kind: "rewritten"; bytes: Buffer; leftOut: ByteString[]; mixed: ByteString[] };

function styleOf({ parsed, choseStrip }: Trial, { parse, plan, repo }: TrialSetup): SectionStyle {
  const { hash, fileMode, symlinks } = repo.settings;
  return {
    hash,
    strip: (choseStrip ? parse.strip : parsed.strip) ?? 1,
    rootOf: (file) =>
      b`${(file.format === "traditional" || parse.relative ? parse.folder : "") ?? ""}${parse.root ?? ""}`,
    hasHeadings: parsed.files.some(({ hunks }) =>
      hunks.some(({ lines }) => /^@@ [^@]*@@ [^\r\n]/.test(lines.string(0))),
    ),
    unidiffZero: plan.fit.unidiffZero,
    trustsModes: plan.index || (fileMode && symlinks),
    newHeaders: choseStrip === true,
  };
}

/** What stands above the first file in the patch as it was saved. */
function savedDescription(lines: Lines, read: Lines, first: Section): Buffer | undefined {
  const header = trimEnd(read.string(first.from), "\r\n");
  for (let line = first.from; line < lines.count; line++) {
    if (trimEnd(lines.string(line), "\r\n").endsWith(header)) return line > 0 ? lines.slice(0, line) : undefined;
  }
  return undefined;
}

/** What a reply says below the patch that it quotes. Reading it has left that out. */
function textAfterQuote(saved: Lines, read: Lines): Buffer {
  let end = saved.count;
  while (end > 0 && !saved.startsWith(end - 1, ">")) end--;
  return saved.slice(end > 0 && saved.count > read.count ? end : saved.count, saved.count);
}

function assemble(sections: Section[], lines: Lines, description: Buffer | undefined, setup: TrialSetup): Buffer {
  const prose = sections.map(({ from }, index) => lines.slice(Math.min(sections[index - 1]?.to ?? 0, from), from));
  prose[0] = description ?? prose[0];
  const parts: Buffer[] = [];
  let files: FilePatch[] = [];
  // A diffstat speaks of the files between it and the next text.
  for (let index = sections.length - 1; index >= 0; index--) {
    const text = Buffer.concat(sections[index].text);
    files.unshift(...parse(text, { ...setup.parse, folder: "", root: "", recount: false }).files);
    parts.push(text, toBuffer(refreshDiffstat(prose[index].toString("latin1"), files)));
    if (prose[index].includes(" changed")) files = [];
  }
  return Buffer.concat([...parts.reverse(), lines.slice(sections[sections.length - 1].to, lines.count)]);
}

/** Whether a plain run takes the patch with no offset and no mending, and makes those files. */
async function makes(bytes: Buffer, wanted: Versions, original: Trial, setup: TrialSetup): Promise<boolean> {
  const fit = { unidiffZero: setup.plan.fit.unidiffZero };
  const plain = {
    ...vary(setup, { onFailure: "fail", repair: false, whitespace: "nowarn", fit }, { recount: false }),
    plans: true,
  };
  const trial = await tryReadings(bytes, plain);
  if (!trial.plan || failureCount(trial) > 0 || !trial.parsed.lines.bytes.equals(bytes)) return false;
  if (trial.plan.files.some(({ hunks }) => hunks.some((hunk) => hunk.outcome !== "applied" || hunk.offset !== 0)))
    return false;
  const tree = new Overlay(setup.tree, setup.repo);
  await tree.lay(trial.plan, plain.plan);
  const made = await versionsIn(tree, original, setup);
  const isRight = (path: ByteString): boolean => {
    const [one, other] = [made.get(path), wanted.get(path)];
    return one && other ? one.content.equals(other.content) : one === other;
  };
  return pathsOf(original).every(isRight) && pathsOf(trial).every((path) => pathsOf(original).includes(path));
}

/** `trial` is the patch's, on the tree of `setup`; `after` is that tree with the patch in it. */
export async function refreshPatch(
  saved: Buffer,
  trial: Trial,
  setup: TrialSetup,
  after: Snapshot,
): Promise<Refreshed> {
  const { files, lines } = trial.parsed;
  const results = trial.plan?.files ?? [];
  const wanted = await versionsIn(after, trial, setup);
  const effects = effectsOf(results, await versionsIn(setup.tree, trial, setup), wanted);
  const byLine = new Map(
    effects.map(({ was, is }, index) => [
      results[index].declared.inputLine,
      setup.plan.reverse ? { was: is, is: was } : { was, is },
    ]),
  );
  const sectionsIn = (style: SectionStyle): Section[] =>
    files.map((file) => refreshSection(file, byLine.get(file.inputLine), lines, style));
  const style = styleOf(trial, setup);
  const sections = sectionsIn(style);
  const isCompressed = isGzip(saved);
  const text = isCompressed ? gunzip(saved) : saved;
  const wasMended = !text.equals(lines.bytes);

  const leftOut = files.filter((_file, index) => sections[index].text.length === 0).map(pathOf);
  const changed = new Set(files.filter((_file, index) => sections[index].text.length > 0).map(pathOf));
  if (leftOut.length > 0 && leftOut.length === results.length) return { kind: "already there" };
  if (results.length === 0 || (!wasMended && !sections.some(({ isChanged }) => isChanged))) return { kind: "exact" };

  // Mending may have touched the text around the diff too. What was saved is preferred, unless it spoils the patch.
  const savedLines = Lines.of(text);
  const drafts = [
    () =>
      assemble(
        sections,
        savedLines.count === lines.count ? savedLines : lines,
        savedDescription(savedLines, lines, sections[0]),
        setup,
      ),
    () => assemble(sections, lines, undefined, setup),
    () => assemble(sectionsIn({ ...style, newHeaders: true }), lines, undefined, setup),
  ];
  const ending = trial.repairs.includes(QUOTED) ? [textAfterQuote(savedLines, lines)] : [];
  for (const draft of drafts) {
    const bytes = Buffer.concat([draft(), ...ending]);
    if (!(await makes(bytes, wanted, trial, setup))) continue;
    if (bytes.equals(text)) return { kind: "exact" };
    return {
      kind: "rewritten",
      bytes: isCompressed ? gzipSync(bytes) : bytes,
      leftOut: [...new Set(leftOut)].filter((path) => !changed.has(path)),
      mixed: [...new Set(results.filter((_each, index) => effects[index].isMixed).map(({ file }) => pathOf(file)))],
    };
  }
  throw new Fatal(b`cannot refresh ${setup.parse.name}: no patch in its form makes these changes`);
}
