import { Committer, type Mail } from "../repo/commits";
import { refreshIndex } from "../repo/process/porcelain";
import type { GitFolders } from "../repo/discovery/location";
import type { Repository } from "../repo/discovery/repository";
import { b, type ByteString, toBuffer } from "../base/bytes";
import { Fatal } from "../base/errors";
import { applyHunks } from "../hunk/apply-hunks";
import { isRejected } from "../hunk/result";
import { type FilePatch, sourceOf } from "../patch/model";
import type { Parsed } from "../patch/parse";
import { MENDABLE_SIZE } from "../read/decode/decode";
import { decodings, skim } from "../read/decode/decodings";
import { hasPackedPatch } from "../read/decode/mail/attachment";
import { changedLines } from "./changed-lines";
import { isEncoded } from "../read/decode/mail/headers";
import { asMailIfNeeded, headersOf } from "./mailbox";
import type { Input } from "./inputs";
import type { PatchRecord } from "./patch-record";
import type { Transcript } from "../report/transcript";

/** How many commits besides the mails' own are looked through for a mail that was resolved by hand. */
const OTHER_COMMITS = 100;

const FOLDER_MODE = /^new (?:file )?mode 0*4[0-7]{4}\r?$/m;

function readingsOf(bytes: Buffer): Parsed[] {
  return decodings(bytes, "").flatMap((text) => (text.error ? [] : skim(text.bytes)));
}

/**
 * Whether `git mailinfo` has found the patch that a run without `--commit` finds in a mail. It knows less of MIME: it
 * leaves a forwarded mail encoded, and passes over a compressed attachment.
 */
function isDecodedAlike(mail: Buffer, patch: Buffer): boolean {
  const summary = (parsed: Parsed): string => `${parsed.files.length} files\n${changedLines(parsed)}`;
  const theirs = readingsOf(patch).map(summary);
  return readingsOf(mail).some((parsed) => !hasPackedPatch(parsed.lines) && theirs.includes(summary(parsed)));
}

/** Throws for a mail that would be committed wrongly. */
function checkMail({ name, inMailbox, mail }: Input): void {
  if (!inMailbox || !mail) return;
  // git puts such an entry into the index, where no later command can read it.
  if (FOLDER_MODE.test(mail.patch.toString("latin1", 0, MENDABLE_SIZE)))
    throw new Fatal(b`${name} gives a file the mode of a folder, and cannot be committed`);
  const { text } = inMailbox;
  if (text.length > MENDABLE_SIZE || !isEncoded(headersOf(text)) || isDecodedAlike(text, asMailIfNeeded(mail.patch)))
    return;
  throw new Fatal(b`git would not decode all of ${name} rightly; apply it with --index, and commit it yourself`);
}

/** `--commit`: a commit for each mail, and the way on when one doesn't apply. */
export class MailCommits {
  private readonly committer: Committer;
  /** For each mail among the latest commits, how far below HEAD it is. */
  private depths = new Map<Mail | undefined, number>();

  /** Throws if any of the mails could not be committed. */
  constructor(repository: Repository, git: GitFolders, records: readonly PatchRecord[], isFirstCall: boolean) {
    this.committer = new Committer(repository, git);
    for (const { input } of records) checkMail(input);
    if (isFirstCall) this.committer.checkNothingStaged();
    this.committer.checkAuthors(records.flatMap(({ input }) => input.mail ?? []));
    refreshIndex(repository);
    if (isFirstCall) this.committer.markStart();
  }

  checkNothingStaged(isAllowed?: (path: ByteString) => boolean): void {
    this.committer.checkNothingStaged(isAllowed);
  }

  /**
   * A conflict's resolution need not look like its patch, so a mail is also known by its commit. If that is HEAD,
   * an earlier run got that far: gives the number of mails up to it.
   */
  countCommitted(records: readonly PatchRecord[]): number {
    this.depths = this.committer.findCommitted(records.length + OTHER_COMMITS);
    const depths = records.map(({ input }) => this.depths.get(input.mail));
    const count = depths.indexOf(0) + 1;
    // A mail that has been put in among them since must still be looked for in the tree.
    const unknown = depths.indexOf(undefined);
    return unknown < 0 ? count : Math.min(count, unknown);
  }

  hasCommitted({ input }: PatchRecord): boolean {
    return this.depths.has(input.mail);
  }

  /** To be asked for once the mail's state is known. */
  warningsOf(record: PatchRecord): ByteString[] {
    return [...(record.input.inMailbox?.seriesFaults ?? []), ...this.warningOfAmended(record)];
  }

  /**
   * A mail is passed over if a commit has its author, date and message. That commit may change other lines because a
   * conflict was resolved in it. But if the mail fits the commit's parent, there was none: it has been amended since.
   */
  private warningOfAmended({ input, state }: PatchRecord): ByteString[] {
    const depth = state === "applied" ? this.depths.get(input.mail) : undefined;
    const [parsed] = depth === undefined ? [] : readingsOf(input.load());
    if (depth === undefined || !parsed) return [];
    const { id, diff, fileBefore } = this.committer.foundCommit(depth);
    const fits = (file: FilePatch): boolean => {
      const content = fileBefore(sourceOf(file));
      if (!content || file.creates) return !content && file.creates === true;
      return !applyHunks(content, file.hunks, {}).results.some(isRejected);
    };
    if (changedLines(parsed) === changedLines(skim(diff)) || !parsed.files.every(fits)) return [];
    return [
      b`${input.name} is passed over, since it was committed as ${id}; but its changes differ from that commit's`,
    ];
  }

  /** Commits a mail that has been written. For one that didn't, says how to. */
  conclude(record: PatchRecord, transcript: Transcript, moreFollow: boolean, refreshes: boolean): void {
    const { mail, name } = record.input;
    if (!mail) return;
    const tellHow = (task: ByteString): void => {
      record.commitCommand = this.committer.commandFor(mail);
      const again = moreFollow ? "For the remaining mails, run this command again with --skip-applied.\n" : "";
      // A second run would pass over the mail, and leave its file as it is.
      const next = refreshes ? "Then run 'git tsapply --continue', which refreshes its patch.\n" : again;
      transcript.relay(toBuffer(b`${task}commit with:\n  ${record.commitCommand}\n${next}`));
    };
    if (record.outcome === "unresolved") tellHow(b`Resolve the conflicts, 'git add' the files, and `);
    if (record.error?.code === "misfit" || record.error?.code === "partial") {
      tellHow(b`Make its changes by hand, 'git add' the files, and `);
    }
    if (record.outcome !== "applied") return;
    if (transcript.display.verbosity !== "quiet") transcript.output(b`Applying: ${mail.subject}\n`);
    try {
      record.commit = this.committer.commit(mail);
    } catch (error) {
      tellHow(b`${name} is staged, but could not be committed. Remove the cause, and `);
      throw error;
    }
    if (!record.commit) transcript.note(b`${name} changes nothing, so no commit was made`);
    transcript.flush();
  }
}
