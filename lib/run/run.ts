import type { Snapshot } from "../plan/snapshot";
import type { Workspace } from "../repo/workspace";
import { Narrator } from "../report/narrator";
import type { Transcript } from "../report/transcript";
import type { TrialSetup } from "../plan/trial";
import type { Input } from "../queue/inputs";
import type { QueuedPatch } from "../state/queue-states";
import type { PatchRecord } from "./record";
import type { Resolved } from "./resolve";
import { Writer } from "./writer";

/** What the caller of a run wants to hear of. */
export interface Observer {
  /** Whether records are to be kept in full, which for a failed hunk costs a search. */
  wantsDetails: boolean;
  beforeWriting?(): void;
  progress?(done: number, total: number): void;
}

/** How one patch ends: its exit status, and whether the run goes on to the next. */
export interface PatchEnding {
  status: 0 | 1 | 128;
  stop: boolean;
}

export const GO_ON: PatchEnding = { status: 0, stop: false };
export const MISFIT: PatchEnding = { status: 1, stop: true };
export const BAD_INPUT: PatchEnding = { status: 128, stop: true };

/** What the patches of one call share. */
export class Run {
  readonly narrator: Narrator;
  readonly writer: Writer;
  readonly quotesHighBytes: boolean;
  /** Patches whose plans wait to be written, and the outcome that each will then have. */
  readonly unwritten = new Map<PatchRecord, "applied" | "unresolved">();
  /** Patches that passed a check outside a queue, and so were not laid over the tree. */
  readonly unlaid: Input[] = [];
  /** Outside a queue, the `-p` that was guessed for one patch holds for those after it, as in git. */
  guessedStrip: number | undefined;

  constructor(
    readonly workspace: Workspace,
    readonly options: Resolved,
    readonly transcript: Transcript,
    readonly observer: Observer,
  ) {
    this.quotesHighBytes = workspace.repository.config.flag("core.quotepath", true);
    this.narrator = new Narrator(transcript, options.plan, this.quotesHighBytes);
    this.writer = new Writer(workspace, options.plan, transcript, () => observer.beforeWriting?.());
  }

  setupFor(input: Input, tree: Snapshot = this.writer.tree): TrialSetup {
    const { plan, parse, plans, applies, given } = this.options;
    return {
      tree,
      repo: this.workspace,
      plan: { ...plan, reverse: plan.reverse !== (input.reverse ?? false) },
      parse: { ...parse, name: input.name, strip: input.strip ?? parse.strip ?? this.guessedStrip },
      quietly: (trial) => this.transcript.quietly(trial),
      mayPlan: (selected) => {
        const refused =
          plan.whitespace.startsWith("error") && selected.some(({ whitespace }) => whitespace.errors.length > 0);
        if (refused || this.narrator.whitespace.isFatal) return given.check === true;
        if (applies) this.writer.prepare();
        return plans;
      },
    };
  }

  queued(input: Input): QueuedPatch {
    return { bytes: input.load(), setupFor: (tree) => this.setupFor(input, tree) };
  }

  async write(withIndex = true): Promise<void> {
    await this.writer.write(withIndex);
    for (const [record, outcome] of this.unwritten) record.outcome = outcome;
    this.unwritten.clear();
    this.transcript.flush();
  }
}
