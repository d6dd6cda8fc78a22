import type { ByteString } from "../base/bytes";
import type { Hint } from "../hints/hint";
import type { Diagnostics } from "../repo/diagnostics";
import type { Move } from "../plan/options";
import { parseMoves } from "../plan/select";
import type { Snapshot } from "../plan/snapshot";
import { joinPath } from "../base/paths";
import { foldersWith } from "../repo/find-folder";
import type { Workspace } from "../repo/workspace";
import { Narrator } from "../report/narrator";
import type { Transcript } from "../report/transcript";
import type { Trial, TrialSetup } from "../plan/trial";
import { tryReadings } from "../read/readings";
import type { Input } from "../queue/inputs";
import type { QueuedPatch } from "../state/queue-states";
import type { Notices, PatchRecord } from "../queue/patch-record";
import type { Resolved } from "./options/resolve";
import type { ApplyResult } from "../report/document";
import type { SideFile } from "../write/side-files";
import { Writer } from "./writer";

/** What the caller of a run wants to hear of. */
export interface Observer {
  /** Whether records are to be kept in full, which for a failed hunk costs a search. */
  wantsDetails: boolean;
  /** A patch of so many files has been parsed, and is about to be planned. */
  beforePlanning?(fileCount: number): void;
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

/** Prints what filters and the transaction complain of, and keeps it for the result. */
export function diagnosticsInto(transcript: Transcript, { warnings }: Notices): Diagnostics {
  const say = (label: "error" | "warning") => (message: ByteString) => {
    transcript[label](message);
    if (!transcript.isMuted) warnings.push(message);
  };
  return {
    error: say("error"),
    warning: say("warning"),
    isQuiet: () => transcript.display.verbosity === "quiet",
    relay: (...args) => transcript.relay(...args),
    lendStreams: (isWritten) => transcript.lendStreams(isWritten),
  };
}

/** What the patches of one call share. */
export class Run {
  readonly narrator: Narrator;
  readonly writer: Writer;
  readonly quotesHighBytes: boolean;
  /** Patches whose plans wait to be written, and the outcome that each will then have. */
  readonly unwritten = new Map<PatchRecord, "applied" | "unresolved" | "dropped">();
  /** Patches that passed a check outside a queue, and so were not laid over the tree. */
  readonly checkedBefore: Input[] = [];
  /** Outside a queue, the `-p` that was guessed for one patch holds for those after it, as in git. */
  guessedStrip: number | undefined;
  /** Under `--whitespace=error`, git reads the remaining patches after an error, and applies none. */
  isRefusedForWhitespace = false;
  /** Patches that a queue which has stopped here put in the tree, and which are therefore not upstream's. */
  readonly appliedEarlier = new Set<Input>();
  /** The record of `--sync` has shown that the run starts with none of the queue's patches applied by us. */
  startsUnpatched = false;
  /** Files that are to go with the next write. */
  readonly sideFiles: SideFile[] = [];
  /** What the result says of a queue as a whole. */
  readonly ending: Pick<ApplyResult, "summary" | "stoppedAt" | "kept" | "synced" | "saved"> = {};
  private readonly moves: Move[];
  private readonly whenWritten: (() => void)[] = [];

  constructor(
    readonly workspace: Workspace,
    readonly options: Resolved,
    readonly transcript: Transcript,
    readonly observer: Observer,
    readonly notices: Notices,
  ) {
    this.quotesHighBytes = workspace.repository.config.flag("core.quotepath", true);
    this.moves = parseMoves(options.given.moved ?? [], options.parse);
    this.narrator = new Narrator(transcript, options.plan, this.quotesHighBytes);
    this.writer = new Writer(workspace, options.plan, diagnosticsInto(transcript, notices), () =>
      observer.beforeWriting?.(),
    );
  }

  /** Hints cost trials, so they are looked for only if they will be printed or returned. */
  get wantsHints(): boolean {
    return this.transcript.showsHints || this.observer.wantsDetails;
  }

  setupFor(input: Input, tree: Snapshot = this.writer.tree): TrialSetup {
    const { plan, parse, shouldPlan, given } = this.options;
    const { root, folder } = this.workspace.repository;
    const refusesWhitespace = plan.whitespace.startsWith("error") && !given.check;
    return {
      tree,
      repo: this.workspace,
      plan: { ...plan, moves: this.moves, reverse: plan.reverse !== (input.seriesEntry?.reverse ?? false) },
      parse: { ...parse, name: input.name, strip: input.seriesEntry?.strip ?? parse.strip ?? this.guessedStrip },
      shouldPlan: refusesWhitespace
        ? shouldPlan && !this.isRefusedForWhitespace && "unless whitespace errors"
        : shouldPlan,
      isMail: input.mail !== undefined,
      foldersWith: (path) => foldersWith(joinPath(root, folder), path),
      quietly: (trial) => this.transcript.quietly(trial),
    };
  }

  /** A patch as it is read, with its files selected and nothing planned. */
  read(input: Input): Promise<Trial> {
    const setup = { ...this.setupFor(input), shouldPlan: false };
    return setup.quietly(() => tryReadings(input.load(), setup));
  }

  /** Prints hints, and keeps them for the result. */
  hint(hints: Hint[], about = this.notices): void {
    for (const hint of hints) this.transcript.hint(hint);
    about.hints.push(...hints);
  }

  warn(warning: ByteString, about = this.notices): void {
    this.transcript.warning(warning);
    about.warnings.push(warning);
  }

  queued(input: Input): QueuedPatch {
    return { bytes: input.load(), setupFor: (tree) => this.setupFor(input, tree) };
  }

  /** For what is true only once the next write has succeeded. */
  afterWriting(tell: () => void): void {
    this.whenWritten.push(tell);
  }

  async write(withIndex = true, sideFiles: SideFile[] = []): Promise<void> {
    await this.writer.write(withIndex, [...this.sideFiles.splice(0), ...sideFiles]);
    for (const [record, outcome] of this.unwritten) record.outcome = outcome;
    this.unwritten.clear();
    for (const tell of this.whenWritten.splice(0)) tell();
    this.transcript.flush();
  }
}
