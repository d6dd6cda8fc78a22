import { Committer, type Mail } from "../repo/commits";
import { refreshIndex } from "../repo/process/porcelain";
import type { GitFolders } from "../repo/discovery/location";
import type { Repository } from "../repo/discovery/repository";
import { b, type ByteString, toBuffer } from "../base/bytes";
import type { PatchRecord } from "./patch-record";
import type { Transcript } from "../report/transcript";

/** How many commits besides the mails' own are looked through for a mail that was resolved by hand. */
const OTHER_COMMITS = 100;

/** `--commit`: a commit for each mail, and the way on when one doesn't apply. */
export class MailCommits {
  private readonly committer: Committer;
  /** For each mail among the latest commits, how far below HEAD it is. */
  private depths = new Map<Mail | undefined, number>();

  /** Throws if any of the mails could not be committed. */
  constructor(repository: Repository, git: GitFolders, records: readonly PatchRecord[], isFirstCall: boolean) {
    this.committer = new Committer(repository, git);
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

  /** Commits a mail that has been written. For one that didn't, says how to. */
  conclude(record: PatchRecord, transcript: Transcript, moreFollow: boolean, refreshes: boolean): void {
    const { mail, name, seriesFaults = [] } = record.input;
    if (!mail) return;
    for (const warning of seriesFaults) {
      transcript.warning(warning);
      record.warnings.push(warning);
    }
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
