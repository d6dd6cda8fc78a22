import { isRejected } from "../hunk/apply-hunks";
import { describeForeign } from "../patch/foreign";
import { sourceOf } from "../patch/model";
import type { ParseOptions } from "../patch/parse";
import type { PlanOptions } from "../plan/options";
import type { FailureReason, FileResult } from "../plan/result";
import { foldersWith } from "../repo/find-folder";
import type { Repository } from "../repo/repository";
import { describeMismatch, type Difference, differenceOf } from "../report/mismatch";
import type { ByteString } from "../text/bytes";
import { Fatal } from "../text/fatal";
import { joinPath } from "../text/paths";
import { shellQuote } from "../text/quote";
import { type Attempt, type Context, fileTrouble, isReadable, trouble, vary } from "./attempt";
import { gatherEvidence } from "./evidence";
import { otherStrips, readPatch } from "./reading";

const FILES_EXPLAINED = 3;
const FOLDERS_TRIED = 5;

/** What a reading under `--repair` had to mend, to complete "the patch ...". */
function damageOf({ mended, parsed, plan }: Attempt): ByteString[] {
  const headers = new Set(parsed.files.flatMap((file) => file.hunks.map((hunk) => hunk.header)));
  const applied = (plan?.files ?? []).flatMap(({ hunks }) => hunks.filter((hunk) => hunk.outcome === "applied"));
  const moved = applied.some(({ relocated, hunk }) => relocated && !hunk.header);
  return [
    ...mended,
    headers.has("miscounted") && "has wrong line counts in a hunk header",
    headers.has("unnumbered") && "has hunk headers without line numbers",
    applied.some(({ adoptedLineEnds }) => adoptedLineEnds) && "has other line ends (LF, CRLF) than the file",
    moved && headers.size === 1 && headers.has(undefined) && "has line numbers that don't match the file",
  ].filter((damage) => typeof damage === "string");
}

/** Works out why a patch failed. An option is named only after a trial with it has succeeded. */
class Adviser {
  private readonly troubled: FileResult[];
  private readonly differences = new Set<Difference>();

  constructor(
    private readonly bytes: Buffer,
    private readonly failed: Attempt,
    private readonly context: Context,
    private readonly repository: Repository,
  ) {
    this.troubled = failed.plan?.files.filter((result) => result.failure ?? result.hasRejects) ?? [];
  }

  async advise(): Promise<ByteString[]> {
    const { failed } = this;
    if (failed.plan?.aborted) return [];
    if (!isReadable(failed.parsed)) {
      const foreign = describeForeign(this.bytes);
      return (await this.repair(!foreign)) ?? (foreign ? [`This is ${foreign}.`] : []);
    }
    const { state } = await gatherEvidence(this.bytes, this.context);
    const what = this.context.plan.reverse ? "undone" : "applied";
    if (state === "applied") return [`The patch is already ${what}. --skip-applied passes over it.`];

    const causes = [
      ...(state === "partial" ? [`Part of the patch is already ${what}.`] : []),
      ...(await this.causes()),
    ];
    const cure =
      (await this.otherPlace()) ?? (await this.otherFitting()) ?? (await this.repair(false)) ?? (await this.merge());
    return [...causes, ...(cure ?? [])];
  }

  private fails(reason: FailureReason): FileResult | undefined {
    return this.troubled.find(({ failure }) => failure?.reason === reason);
  }

  private async works(plan: Partial<PlanOptions>, parse?: Partial<ParseOptions>): Promise<boolean> {
    const trial = await readPatch(this.bytes, vary(this.context, plan, parse));
    return trouble(trial) === 0 && trial.selected.some(({ skipped }) => !skipped);
  }

  private async causes(): Promise<ByteString[]> {
    const lines: ByteString[] = [];
    for (const result of this.troubled.slice(0, FILES_EXPLAINED)) lines.push(...(await this.causeOf(result)));
    return lines;
  }

  private async causeOf({ file, hunks, failure }: FileResult): Promise<ByteString[]> {
    const path = sourceOf(file);
    if (failure?.reason === "index-mismatch") return [await this.indexMismatch(path)];
    const number = hunks.findIndex(isRejected) + 1;
    const hunk = hunks.find(isRejected);
    if (!hunk || hunk.places) return [];
    if (/^(\xff\xfe|\xfe\xff)/.test(this.onDisk(path)?.toString("latin1", 0, 2) ?? "")) {
      return [`${path} is in UTF-16, and the patch is in another encoding.`];
    }
    const mismatch = hunk.nearest();
    const difference = mismatch ? differenceOf(mismatch) : "text";
    this.differences.add(difference);
    const summary = {
      "line ends": ["Only the line ends differ there."],
      whitespace: ["Only whitespace differs there."],
      encoding: ["The patch is in another encoding than the file. Convert one of them, with iconv for example."],
      text: [],
    }[difference];
    return [...describeMismatch(`Hunk #${number} of ${path}`, hunk, mismatch), ...summary];
  }

  private onDisk(path: ByteString): Buffer | undefined {
    try {
      return this.context.tree.read(path);
    } catch {
      return undefined;
    }
  }

  private async indexMismatch(path: ByteString): Promise<ByteString> {
    const { tree, outside } = this.context;
    const [staged, found] = [await tree.readEntry(path), this.onDisk(path)];
    const sameMode = tree.entry(path)?.mode === tree.probe(path).mode;
    if (staged && found && sameMode && staged.equals(await outside.toRepository(path, found, false))) {
      return `${path} was only touched since it was staged. 'git update-index --refresh' lets git see that.`;
    }
    return `${path} has changes that are not staged. Stage or stash them first.`;
  }

  private async otherPlace(): Promise<ByteString[] | undefined> {
    const { context, failed, repository } = this;
    const missing = this.fails("missing");
    if (!missing) return undefined;
    if (repository.folder && !context.parse.relative && (await this.works({}, { relative: true }))) {
      return ["The patch's paths start at the current folder: it applies with --relative."];
    }
    const strips = await otherStrips(failed, (each) => readPatch(this.bytes, each), context);
    if (strips.length > 0)
      return strips.map(({ parsed }) => `The files are there with -p${parsed.strip}, and the patch applies.`);

    const base = missing.file.format === "traditional" || context.parse.relative ? repository.folder : "";
    const path = sourceOf(missing.file).slice(base.length + (context.parse.root ?? "").length);
    let tried = 0;
    for (const folder of foldersWith(joinPath(repository.root, base), path)) {
      const word = /^[\w./-]+$/.test(folder) ? folder : shellQuote(folder);
      if (await this.works({}, { root: `${folder}/` }))
        return [`There is a ${folder}/${path}: the patch applies with --directory=${word}.`];
      if (++tried === FOLDERS_TRIED) break;
    }
    return undefined;
  }

  private async otherFitting(): Promise<ByteString[] | undefined> {
    const { plan } = this.context;
    const hunks = this.troubled.flatMap(({ file }) => file.hunks);
    const hasNoContext = hunks.length > 0 && hunks.every(({ leading, trailing }) => leading + trailing === 0);
    if (hasNoContext && !plan.unidiffZero && (await this.works({ unidiffZero: true }))) {
      return ["The patch has no context: it applies with --unidiff-zero."];
    }
    if (
      this.differences.has("whitespace") &&
      !plan.ignoreWhitespace &&
      (await this.works({ ignoreWhitespace: true }))
    ) {
      return ["The patch applies with --ignore-whitespace."];
    }
    return undefined;
  }

  /** With `evenInVain`, the damage is named although undoing it would not be enough. */
  private async repair(evenInVain: boolean): Promise<ByteString[] | undefined> {
    const { context } = this;
    const trial = context.plan.repair ? undefined : await readPatch(this.bytes, vary(context, { repair: true }));
    if (!trial) return undefined;
    if (trial.refusal) return evenInVain ? [`The patch is damaged: ${trial.refusal}.`] : undefined;
    const damage = damageOf(trial).filter((each) => !this.failed.mended.includes(each));
    if (damage.length === 0) return undefined;
    const cause = `The patch ${damage.join(", and ")}.`;
    if (trouble(trial) === 0) return [`${cause} It applies with --repair.`];
    if (!evenInVain) return undefined;
    const [result] = trial.plan?.files.filter((each) => fileTrouble(each) > 0) ?? [];
    const places = result?.hunks.find(isRejected)?.places;
    if (places)
      return [
        cause,
        `A hunk of ${sourceOf(result.file)} fits both at line ${places.join(" and at line ")}: give it a line number.`,
      ];
    return [
      cause,
      ...(result
        ? [`Even if that is mended, ${sourceOf(result.file)} doesn't fit.`, ...(await this.causeOf(result))]
        : []),
    ];
  }

  private async merge(): Promise<ByteString[] | undefined> {
    const { plan } = this.context;
    if (plan.misfit === "merge" || !plan.workTree || !this.troubled.some(({ hunks }) => hunks.some(isRejected)))
      return undefined;
    if (this.differences.has("encoding") || this.differences.has("line ends")) return undefined;
    // Without looking for the true base, which would load a store only to give a hint.
    const outside = Object.assign(Object.create(this.context.outside) as Context["outside"], {
      findBlob: () => Promise.resolve(undefined),
    });
    const trial = await readPatch(this.bytes, { ...vary(this.context, { misfit: "merge", index: false }), outside });
    const files = trial.plan?.files ?? [];
    if (files.some(({ failure, hasRejects }) => failure ?? hasRejects)) return undefined;
    const instead =
      plan.misfit === "three-way"
        ? ", in place of --3way, needs no blobs and"
        : plan.index
          ? ", without --index,"
          : plan.misfit === "reject"
            ? ", in place of --reject,"
            : "";
    const how = files.some(({ conflicts }) => conflicts > 0) ? "with conflict markers" : "without conflicts";
    return [`--merge${instead} applies the patch ${how}.`];
  }
}

/** The `hint:` lines for a patch that couldn't be read, or doesn't fit. */
export async function advise(
  bytes: Buffer,
  failed: Attempt,
  context: Context,
  repository: Repository,
): Promise<ByteString[]> {
  const whitespace = context.plan.whitespace === "fix" ? "fix" : "nowarn";
  const trial = { ...vary(context, { whitespace }), mayPlan: () => !context.parse.listOnly };
  try {
    return await context.quietly(() => new Adviser(bytes, failed, trial, repository).advise());
  } catch (error) {
    // A trial that breaks down is no cure, and must not replace the error that it was to explain.
    if (error instanceof Fatal && !repository.launch.signal?.aborted) return [];
    throw error;
  }
}
