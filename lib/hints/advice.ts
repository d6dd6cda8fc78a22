import { isRejected } from "../hunk/apply-hunks";
import { describeForeign } from "./foreign";
import { pathOf, sourceOf } from "../patch/model";
import type { ParseOptions } from "../patch/parse";
import { findSkipped } from "../read/skipped";
import type { PlanOptions } from "../plan/options";
import { Overlay } from "../plan/overlay";
import type { FileResult } from "../plan/result";
import { foldersWith } from "../repo/find-folder";
import type { Repository } from "../repo/discovery/repository";
import type { PatchState } from "../report/document";
import { b, type ByteString } from "../base/bytes";
import { Fatal } from "../base/errors";
import { compileGlob } from "../base/glob";
import { joinPath } from "../base/paths";
import { shellQuote } from "../base/quote";
import { type Trial, type TrialSetup, fileFailureCount, isReadable, failureCount, vary } from "../plan/trial";
import { otherStrips } from "../read/candidates";
import { type Cause, causeOf, damageOf } from "./causes";
import { type Evidence, gatherEvidence, tryPatch } from "../state/evidence";
import { adviseMerge, adviseThreeWay } from "./merge-advice";
import type { CommandOptions } from "../run/options";
import type { QueuedPatch } from "../state/queue-states";
import { tryReadings } from "../read/readings";

const FILES_EXPLAINED = 3;
const FILES_EXCLUDED = 5;
const FOLDERS_TRIED = 5;
/** Merging more hunks than this, only to say that it can be done, would take longer than all the rest. */
const HUNKS_MERGED = 200;

/** The call that a patch failed in. */
export interface Circumstances {
  repository: Repository;
  given: CommandOptions;
  /** Whether `--skip-applied` refused the patch for being partly applied. */
  isPartial: boolean;
  /** The patches that were checked before it, where each is checked against the tree alone. */
  unlaid: QueuedPatch[];
}

function asWord(path: ByteString): ByteString {
  return /^[\w./-]+$/.test(path) ? path : shellQuote(path);
}

/** Works out why a patch failed. An option is named only after a trial with it has succeeded. */
class Adviser {
  private readonly troubled: FileResult[];
  private readonly differences = new Set<Cause["difference"]>();
  private repairTrial: Promise<Trial> | undefined;

  constructor(
    private readonly bytes: Buffer,
    private readonly failed: Trial,
    private readonly setup: TrialSetup,
    private readonly call: Circumstances,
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
    const stacked = await this.onTopOfEarlier();
    if (stacked) return stacked;
    const evidence = await gatherEvidence(this.bytes, this.setup);
    const { state } = evidence;
    const what = this.setup.plan.reverse ? "undone" : "applied";
    if (state === "applied") return [b`The patch is already ${what}. --skip-applied passes over it.`];

    const hints = state === "partial" ? [b`Part of the patch is already ${what}.`] : [];
    for (const result of this.troubled.slice(0, FILES_EXPLAINED)) {
      const cause = await causeOf(result, this.setup);
      this.differences.add(cause.difference);
      hints.push(...cause.hints);
    }
    const cure =
      (await this.otherPlace()) ??
      (await this.otherFitting()) ??
      (await this.repair()) ??
      (await this.merge(state)) ??
      (await this.exclude(evidence));
    return [...hints, ...(cure ?? [])];
  }

  /** The damage is named even if undoing it would not be enough, since git's error says so little. */
  private async damaged(): Promise<ByteString[]> {
    const cure = await this.repair();
    const { error, lines } = this.failed.parsed;
    const endsEarly = error !== undefined && error.line > lines.count;
    if (cure) return endsEarly ? [b`The input ends inside a hunk: check that it is complete.`, ...cure] : cure;
    const foreign = isReadable(this.failed.parsed) ? undefined : describeForeign(this.bytes);
    if (foreign) return [b`This is ${foreign}.`];
    if (this.setup.plan.repair) return [];
    const trial = await this.repaired();
    if (trial.refusal) return [b`The patch is damaged: ${trial.refusal}.`];
    const damage = this.furtherDamage(trial);
    if (!damage) return [];
    const { state } = await gatherEvidence(this.bytes, vary(this.setup, { repair: true }));
    if (state === "applied") return [damage, b`Its changes are already there.`];
    const result = trial.plan?.files.find((each) => fileFailureCount(each) > 0);
    if (!result) return [damage];
    const { hints } = await causeOf(result, this.setup);
    return [
      damage,
      b`That is not all: ${result.failure?.message ?? b`${sourceOf(result.file)} doesn't fit`}.`,
      ...hints,
    ];
  }

  private repaired(): Promise<Trial> {
    return (this.repairTrial ??= tryReadings(this.bytes, vary(this.setup, { repair: true })));
  }

  /** A sentence on what a trial had to mend, beyond what has been noted already. */
  private furtherDamage(trial: Trial): ByteString | undefined {
    const damage = damageOf(trial).filter((each) => !this.failed.repairs.includes(each));
    return damage.length > 0 ? b`The patch ${damage.join(", and ")}.` : undefined;
  }

  private async works(plan: Partial<PlanOptions>, parse?: Partial<ParseOptions>): Promise<boolean> {
    const trial = await tryReadings(this.bytes, vary(this.setup, plan, parse));
    return failureCount(trial) === 0 && trial.selected.some(({ skipped }) => !skipped);
  }

  private async otherPlace(): Promise<ByteString[] | undefined> {
    const { setup, failed } = this;
    const { repository } = this.call;
    const missing = this.troubled.find(({ failure }) => failure?.reason === "missing");
    if (!missing) return undefined;
    if (repository.folder && !setup.parse.relative && (await this.works({}, { relative: true }))) {
      return [b`The patch's paths start at the current folder: it applies with --relative.`];
    }
    const strips = await otherStrips(failed, (each) => tryReadings(this.bytes, each), setup);
    if (strips.length > 0)
      return strips.map(({ parsed }) => b`The files are there with -p${parsed.strip ?? 1}, and the patch applies.`);

    const base = missing.file.format === "traditional" || setup.parse.relative ? repository.folder : "";
    const path = sourceOf(missing.file).slice(base.length + (setup.parse.root ?? "").length);
    let tried = 0;
    for (const folder of foldersWith(joinPath(repository.root, base), path)) {
      if (await this.works({}, { root: b`${folder}/` }))
        return [b`There is a ${folder}/${path}: the patch applies with --directory=${asWord(folder)}.`];
      if (++tried === FOLDERS_TRIED) break;
    }
    return undefined;
  }

  private async otherFitting(): Promise<ByteString[] | undefined> {
    const { plan } = this.setup;
    const hunks = this.troubled.flatMap(({ file }) => file.hunks);
    const hasNoContext = hunks.length > 0 && hunks.every(({ leading, trailing }) => leading + trailing === 0);
    if (hasNoContext && !plan.unidiffZero && (await this.works({ unidiffZero: true }))) {
      return [b`The patch has no context: it applies with --unidiff-zero.`];
    }
    const { differences } = this;
    if (differences.has("whitespace") && !plan.ignoreWhitespace && (await this.works({ ignoreWhitespace: true })))
      return [b`The patch applies with --ignore-whitespace.`];
    if (differences.has("none") && !plan.allowOverlap && (await this.works({ allowOverlap: true })))
      return [b`The patch applies with --allow-overlap.`];
    return undefined;
  }

  private async repair(): Promise<ByteString[] | undefined> {
    if (this.setup.plan.repair) return undefined;
    const trial = await this.repaired();
    const damage = this.furtherDamage(trial);
    return damage && !trial.refusal && failureCount(trial) === 0 ? [b`${damage} It applies with --repair.`] : undefined;
  }

  /** What has to go before any option can apply the rest of the patch. */
  private get obstacles(): string[] {
    return this.call.isPartial ? ["--skip-applied"] : [];
  }

  private async merge(state: PatchState): Promise<ByteString[] | undefined> {
    const { bytes, setup, call, obstacles } = this;
    const misfits = this.troubled.flatMap(({ hunks }) => hunks.filter(isRejected)).length;
    // A patch that fits as it is would be applied as it is, with the part that is there already.
    const needsMerge = state === "partial" ? failureCount(await tryPatch(bytes, setup, "forward")) > 0 : misfits > 0;
    if (!needsMerge || misfits > HUNKS_MERGED || this.differences.has("encoding")) return undefined;
    const misfit = { bytes, setup, given: call.given, obstacles };
    const hint = (await adviseThreeWay(misfit)) ?? (await adviseMerge(misfit, call.repository.git !== undefined));
    return hint === undefined ? undefined : [hint];
  }

  /** For files that no merge gets past, such as one that has been deleted or renamed already. */
  private async exclude({ state, openFiles }: Evidence): Promise<ByteString[] | undefined> {
    const open = new Set(openFiles);
    const done = this.failed.selected.filter(({ file, skipped }) => !skipped && !open.has(file.inputLine));
    const paths = done.map(({ file }) => pathOf(file));
    if (state !== "partial" || paths.length === 0 || paths.length > FILES_EXCLUDED) return undefined;
    const filters = paths.map((path) => ({ include: false, matches: compileGlob(path) }));
    if (!(await this.works({ filters: [...filters, ...this.setup.plan.filters] }))) return undefined;
    return [b`The rest applies with ${paths.map((path) => b`--exclude=${asWord(path)}`).join(" ")}.`];
  }

  private async onTopOfEarlier(): Promise<ByteString[] | undefined> {
    const { setup, call } = this;
    if (call.unlaid.length === 0) return undefined;
    const tree = new Overlay(setup.tree, setup.repo);
    for (const patch of [...call.unlaid, { bytes: this.bytes, setupFor: () => ({ ...setup, tree }) }]) {
      const trial = await tryPatch(patch.bytes, patch.setupFor(tree), "forward");
      if (failureCount(trial) > 0) return undefined;
      if (trial.plan) await tree.lay(trial.plan, setup.plan);
    }
    return [b`The patch builds on those before it. With --atomic, each is checked on top of the others, and it fits.`];
  }
}

/** The `hint:` lines for a patch that couldn't be read, or doesn't fit. */
export async function advise(
  bytes: Buffer,
  failed: Trial,
  setup: TrialSetup,
  call: Circumstances,
): Promise<ByteString[]> {
  const whitespace = setup.plan.whitespace === "fix" ? "fix" : "nowarn";
  const trial = { ...vary(setup, { whitespace }), mayPlan: () => !setup.parse.listOnly };
  try {
    return await setup.quietly(() => new Adviser(bytes, failed, trial, call).advise());
  } catch (error) {
    // A trial that breaks down is no cure, and must not replace the error that it was to explain.
    if (error instanceof Fatal && !call.repository.launch.signal?.aborted) return [];
    throw error;
  }
}
