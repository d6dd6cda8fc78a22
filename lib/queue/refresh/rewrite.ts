/*
 * refresh/ rewrites a patch so that it makes, with no offset, exactly what has become of its files. `--refresh` and
 * `--save` both use it, and it makes no difference how the files came to be so: by an offset, a merge or an editor.
 *
 * effects.ts works out what each file's part of the patch has really done, section.ts writes that part anew, and
 * assemble.ts puts the parts back among the patch's other text. None of them vouches for itself: check.ts reads the
 * result again, and a patch that fails there is not handed out.
 */
import { gzipSync } from "node:zlib";
import { b, type ByteString } from "../../base/bytes";
import { Lines } from "../../base/lines";
import { pathOf } from "../../patch/model";
import { movedFile } from "../../plan/select";
import type { Snapshot } from "../../plan/snapshot";
import type { Trial, TrialSetup } from "../../plan/trial";
import { compressionOf, decompress } from "../../read/decode/formats/compressed";
import { decodeUtf16 } from "../../read/decode/utf16";
import { tryReadings } from "../../read/readings";
import type { Repository } from "../../repo/discovery/repository";
import { assemble, inSavedText, withEmptiedMailsCommentedOut } from "./assemble";
import { faultIn } from "./check";
import { effectsOf, pathsOf, versionsIn } from "./effects";
import type { SectionStyle } from "./header";
import { newSections, refreshSection, type Section } from "./section";

/** What a patch is to do from now on. */
export interface Change {
  /** Its `tree` is the one before the patch. */
  setup: TrialSetup;
  after: Snapshot;
  /** Paths with edits that are to go into the patch, whether or not it names them. For these a new mode counts too. */
  paths?: readonly ByteString[];
  /** The old patch's trial in `setup`, if that has been made. */
  trial?: Trial;
}

export type Rewritten =
  | { kind: "exact" }
  /** An `empty` patch has only its description left. `leftOut` are the files that it no longer changes. */
  | { kind: "rewritten" | "empty"; bytes: Buffer; leftOut: ByteString[]; warnings: ByteString[] }
  /** `reason` completes "cannot refresh the patch: ...". */
  | { kind: "refused"; reason: ByteString };

function styleOf({ parsed, choseStrip }: Trial, { setup, paths }: Change): SectionStyle {
  const { parse, plan, repo } = setup;
  const { hash, fileMode, symlinks } = repo.settings;
  const hunks = parsed.files.flatMap((file) => file.hunks);
  return {
    hash,
    strip: (choseStrip ? parse.strip : parsed.strip) ?? 1,
    rootOf: (file) =>
      b`${(file.format === "traditional" || parse.relative ? parse.folder : "") ?? ""}${parse.root ?? ""}`,
    hasHeadings: hunks.length === 0 || hunks.some(({ lines }) => /^@@ [^@]*@@ [^\r\n]/.test(lines.string(0))),
    unidiffZero: plan.fit.unidiffZero,
    trustsModes: plan.index || (fileMode && symlinks),
    savedPaths: new Set(paths),
    newHeaders: choseStrip === true,
  };
}

async function rewrite(old: Buffer, change: Change, repository: Repository): Promise<Rewritten> {
  const { setup } = change;
  const trial = change.trial ?? (await tryReadings(old, { ...setup, shouldPlan: true }));
  const { files, lines, error } = trial.parsed;
  if (error) return { kind: "refused", reason: error.message };
  const results = trial.plan?.files ?? [];
  const paths = [...new Set([...pathsOf(trial), ...(change.paths ?? [])])];
  const was = await versionsIn(setup.tree, paths, trial, setup);
  const is = await versionsIn(change.after, paths, trial, setup);
  const effects = effectsOf(results, was, is);
  const asWritten = (effect: (typeof effects)[number]): typeof effect =>
    setup.plan.reverse ? { was: effect.is, is: effect.was } : effect;
  const effectAt = new Map(effects.map((effect, index) => [results[index].declared.inputLine, asWritten(effect)]));
  // The source of a copy is only read, so an edit to it needs a section of its own.
  const covered = new Set(
    results.flatMap(({ declared: file }) => (file.move === "copy" ? file.newPath : [file.oldPath, file.newPath])),
  );
  const uncovered = paths.filter((path) => !covered.has(path)).sort();
  const sectionsIn = (style: SectionStyle): Section[] => [
    ...files.map((file) =>
      refreshSection(file, movedFile(file, setup.plan.moves), effectAt.get(file.inputLine), lines, style),
    ),
    ...newSections(uncovered, asWritten({ was, is }), trial.parsed, style),
  ];
  const style = styleOf(trial, change);
  const sections = sectionsIn(style);

  const [compression, unpacked] = [compressionOf(old), decompress(old)];
  const text = decodeUtf16(unpacked)?.bytes ?? unpacked;
  const isChanged = sections.some((section) => section.isChanged);
  if (sections.length === 0 || (!isChanged && unpacked.equals(lines.bytes))) return { kind: "exact" };
  const kept = new Set(files.filter((_file, index) => sections[index].text.length > 0).map(pathOf));
  const leftOut = [...new Set(files.map(pathOf))].filter((path) => !kept.has(path));
  const isEmpty = sections.every((section) => section.text.length === 0);
  const mixed = new Set(results.filter((_each, index) => effects[index].isMixed).map(({ file }) => pathOf(file)));
  const warnings = [...mixed].map(
    (path) => b`changes to ${path} may have moved from one mail of ${setup.parse.name} to another; check them`,
  );

  // Where a patch had to be mended or decoded, the text around its diff may have been changed too, or left out.
  const saved = Lines.of(text);
  const drafts = [
    () => assemble(sections, lines, setup.parse),
    () => assemble(inSavedText(sections, lines, saved), saved, setup.parse),
    () => assemble(sectionsIn({ ...style, newHeaders: true }), lines, setup.parse),
    ...(isChanged ? [] : [() => text]),
  ];
  const expected = { old: text, trial, setup, paths, wanted: is, savedPaths: style.savedPaths, repository };
  let reason: ByteString = "";
  for (const draft of drafts) {
    const { bytes, emptied } = isEmpty
      ? { bytes: draft(), emptied: [] }
      : withEmptiedMailsCommentedOut(draft(), text, setup.parse);
    const fault = await faultIn(bytes, expected);
    reason ||= fault ?? "";
    if (fault) continue;
    if (bytes.equals(unpacked)) return { kind: "exact" };
    if (compression && compression !== "gzip")
      return { kind: "refused", reason: b`it is compressed with ${compression}, which is only read. Unpack it first` };
    for (const number of emptied)
      warnings.push(b`nothing is left of mail ${number} of ${setup.parse.name}; it is commented out at the file's end`);
    return { kind: isEmpty ? "empty" : "rewritten", bytes: compression ? gzipSync(bytes) : bytes, leftOut, warnings };
  }
  return { kind: "refused", reason };
}

/** The checked new bytes of the patch file that holds `old`, which may be empty or only a description. */
export function rewritePatch(old: Buffer, change: Change, repository: Repository): Promise<Rewritten> {
  return change.setup.quietly(() => rewrite(old, change, repository));
}
