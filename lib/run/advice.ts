import { isRejected } from "../hunk/apply-hunks";
import { describeForeign } from "../patch/foreign";
import { sourceOf } from "../patch/model";
import type { ParseOptions } from "../patch/parse";
import { findSkipped } from "../patch/skipped";
import type { PlanOptions } from "../plan/options";
import type { FileResult } from "../plan/result";
import { foldersWith } from "../repo/find-folder";
import type { Repository } from "../repo/repository";
import type { ByteString } from "../text/bytes";
import { Fatal } from "../text/fatal";
import { joinPath } from "../text/paths";
import { shellQuote } from "../text/quote";
import { type Attempt, type Context, fileTrouble, isReadable, trouble, vary } from "./attempt";
import { otherStrips } from "./candidates";
import { type Cause, causeOf, damageOf } from "./causes";
import { gatherEvidence } from "./evidence";
import { readPatch } from "./reading";

const FILES_EXPLAINED = 3;
const FOLDERS_TRIED = 5;
/** Merging more hunks than this, only to say that it can be done, would take longer than all the rest. */
const HUNKS_MERGED = 200;

/** How `--merge` is named to someone who gave an option that it can't be used with. */
function mergeInstead({ misfit, index }: PlanOptions): string {
  if (misfit === "three-way") return "--merge, in place of --3way, needs no blobs and";
  if (misfit === "reject") return "--merge, in place of --reject,";
  return index ? "--merge, without --index," : "--merge";
}

/** Works out why a patch failed. An option is named only after a trial with it has succeeded. */
class Adviser {
  private readonly troubled: FileResult[];
  private readonly differences = new Set<Cause["difference"]>();
  private repairTrial: Promise<Attempt> | undefined;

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
    if (!isReadable(failed.parsed)) return this.damaged();
    // What git passed over may be the very reason why the rest doesn't fit.
    const damage = findSkipped(failed.parsed) ? await this.damaged() : [];
    if (damage.length > 0) return damage;
    const { state } = await gatherEvidence(this.bytes, this.context);
    const what = this.context.plan.reverse ? "undone" : "applied";
    if (state === "applied") return [`The patch is already ${what}. --skip-applied passes over it.`];

    const hints = state === "partial" ? [`Part of the patch is already ${what}.`] : [];
    for (const result of this.troubled.slice(0, FILES_EXPLAINED)) {
      const cause = await causeOf(result, this.context);
      this.differences.add(cause.difference);
      hints.push(...cause.hints);
    }
    const cure =
      (await this.otherPlace()) ?? (await this.otherFitting()) ?? (await this.repair()) ?? (await this.merge());
    return [...hints, ...(cure ?? [])];
  }

  /** The damage is named even if undoing it would not be enough, since git's error says so little. */
  private async damaged(): Promise<ByteString[]> {
    const cure = await this.repair();
    const { error, lines } = this.failed.parsed;
    const endsEarly = error !== undefined && error.line > lines.count;
    if (cure) return endsEarly ? ["The input ends inside a hunk: check that it is complete.", ...cure] : cure;
    const foreign = isReadable(this.failed.parsed) ? undefined : describeForeign(this.bytes);
    if (foreign) return [`This is ${foreign}.`];
    if (this.context.plan.repair) return [];
    const trial = await this.repaired();
    if (trial.refusal) return [`The patch is damaged: ${trial.refusal}.`];
    const damage = this.furtherDamage(trial);
    if (!damage) return [];
    const { state } = await gatherEvidence(this.bytes, vary(this.context, { repair: true }));
    if (state === "applied") return [damage, "Its changes are already there."];
    const result = trial.plan?.files.find((each) => fileTrouble(each) > 0);
    if (!result) return [damage];
    const { hints } = await causeOf(result, this.context);
    return [damage, `That is not all: ${result.failure?.message ?? `${sourceOf(result.file)} doesn't fit`}.`, ...hints];
  }

  private repaired(): Promise<Attempt> {
    return (this.repairTrial ??= readPatch(this.bytes, vary(this.context, { repair: true })));
  }

  /** A sentence on what a trial had to mend, beyond what has been noted already. */
  private furtherDamage(trial: Attempt): ByteString | undefined {
    const damage = damageOf(trial).filter((each) => !this.failed.mended.includes(each));
    return damage.length > 0 ? `The patch ${damage.join(", and ")}.` : undefined;
  }

  private async works(plan: Partial<PlanOptions>, parse?: Partial<ParseOptions>): Promise<boolean> {
    const trial = await readPatch(this.bytes, vary(this.context, plan, parse));
    return trouble(trial) === 0 && trial.selected.some(({ skipped }) => !skipped);
  }

  private async otherPlace(): Promise<ByteString[] | undefined> {
    const { context, failed, repository } = this;
    const missing = this.troubled.find(({ failure }) => failure?.reason === "missing");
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
    const { differences } = this;
    if (differences.has("whitespace") && !plan.ignoreWhitespace && (await this.works({ ignoreWhitespace: true })))
      return ["The patch applies with --ignore-whitespace."];
    if (differences.has("none") && !plan.allowOverlap && (await this.works({ allowOverlap: true })))
      return ["The patch applies with --allow-overlap."];
    return undefined;
  }

  private async repair(): Promise<ByteString[] | undefined> {
    if (this.context.plan.repair) return undefined;
    const trial = await this.repaired();
    const damage = this.furtherDamage(trial);
    return damage && !trial.refusal && trouble(trial) === 0 ? [`${damage} It applies with --repair.`] : undefined;
  }

  private async merge(): Promise<ByteString[] | undefined> {
    const { plan } = this.context;
    const misfits = this.troubled.flatMap(({ hunks }) => hunks.filter(isRejected)).length;
    if (plan.misfit === "merge" || !plan.workTree || misfits === 0 || misfits > HUNKS_MERGED) return undefined;
    if (this.differences.has("encoding")) return undefined;
    // Without looking for the true base, which would load a store only to give a hint.
    const outside = Object.assign(Object.create(this.context.outside) as Context["outside"], {
      findBlob: () => Promise.resolve(undefined),
    });
    const trial = await readPatch(this.bytes, { ...vary(this.context, { misfit: "merge", index: false }), outside });
    const files = trial.plan?.files ?? [];
    if (files.length === 0 || files.some(({ failure, hasRejects }) => failure ?? hasRejects)) return undefined;
    const how = files.some(({ conflicts }) => conflicts > 0) ? "with conflict markers" : "without conflicts";
    return [`${mergeInstead(plan)} applies the patch ${how}.`];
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
