import { readFileSync, writeFileSync } from "node:fs";
import { b, type ByteString, fromText, toBuffer, toEscapedText, trimEnd } from "../base/bytes";
import { Fatal } from "../base/errors";
import { shellQuote } from "../base/quote";
import { askGit, runSync, tryAskGit } from "./process/process";
import type { GitFolders } from "./discovery/location";
import type { Repository } from "./discovery/repository";
import { realPath, systemPath } from "./system-path";

export interface Mail {
  author: ByteString;
  email: ByteString;
  date: ByteString;
  /** The first line of the message, which is the body's if the mail has no subject. */
  subject: ByteString;
  message: ByteString;
  patch: Buffer;
}

/** No white space at the ends of lines, and single empty lines only, between paragraphs. */
function tidy(message: ByteString): ByteString {
  const lines = message.split("\n").map((line) => trimEnd(line, " \t\r"));
  const text = trimEnd(lines.join("\n").replace(/\n{3,}/g, "\n\n"), "\n").replace(/^\n+/, "");
  return text && b`${text}\n`;
}

/**
 * Decodes a mail's headers and body. `folder` is for the two files that git insists on. git ends the message at the first
 * diff: `restOfMessage` gives the start of the patch, if that is still message.
 */
export function readMail(
  mail: Buffer,
  folder: string,
  { config, launch }: Repository,
  restOfMessage: (patch: Buffer) => ByteString,
): Mail {
  const [message, patch] = [`${folder}/message`, `${folder}/patch`];
  const options = ["--quoted-cr=nowarn", ...(config.flag("am.messageid") ? ["--message-id"] : [])];
  const info = askGit(["mailinfo", ...options, message, patch], launch, mail).split("\n");
  const field = (name: string): ByteString =>
    info
      .filter((line) => line.startsWith(`${name}: `))
      .map((line) => line.slice(name.length + 2))
      .join("\n");
  const body = readFileSync(patch);
  const text = readFileSync(message).toString("latin1");
  // The line that `am.messageId` adds stays the last.
  const id = options.includes("--message-id") ? (/(?<=^|\n)Message-Id: [^\n]*\n$/i.exec(text)?.[0] ?? "") : "";
  const whole = tidy(b`${field("Subject")}\n\n${text.slice(0, text.length - id.length)}${restOfMessage(body)}${id}`);
  return {
    author: field("Author"),
    email: field("Email"),
    date: field("Date"),
    subject: whole.split("\n", 1)[0],
    message: whole,
    patch: body,
  };
}

/** Makes commits on the current branch from the index. */
export class Committer {
  /** The commit that HEAD is at; undefined on a branch that has none yet. */
  head: string | undefined;
  private tree: string;
  private searchedFrom: string | undefined;
  /** Each mail's author as a commit has it: cleaned up, with the date in seconds. */
  private readonly authors = new Map<Mail, ByteString>();

  constructor(
    private readonly repository: Repository,
    private readonly git: GitFolders,
  ) {
    const { launch } = repository;
    this.head = tryAskGit(["rev-parse", "--quiet", "--verify", "HEAD"], launch);
    const treeOfHead = this.head ? ["rev-parse", `${this.head}^{tree}`] : ["hash-object", "-t", "tree", "--stdin"];
    this.tree = askGit(treeOfHead, launch, Buffer.alloc(0));
  }

  /** Throws if the index differs from HEAD at a path that is not allowed to. */
  checkNothingStaged(isAllowed: (path: ByteString) => boolean = () => false): void {
    const compare = ["diff-index", "--cached", "--name-only", "--ita-invisible-in-index", "--ignore-submodules=none"];
    const staged = askGit([...compare, "-z", this.tree, "--"], this.repository.launch)
      .split("\0")
      .filter((path) => path !== "" && !isAllowed(path));
    if (staged.length > 0) {
      const more = staged.length > 1 ? b` and ${staged.length - 1} more` : "";
      throw new Fatal(b`--commit needs an index without staged changes (${staged[0]}${more})`, "fatal", {
        code: "staged-changes",
      });
    }
  }

  /** Throws unless git accepts the committer, and each mail's author and date. */
  checkAuthors(mails: readonly Mail[]): void {
    askGit(["var", "GIT_COMMITTER_IDENT"], this.repository.launch);
    for (const mail of mails) this.authors.set(mail, this.askAsAuthor(mail, ["var", "GIT_AUTHOR_IDENT"]));
  }

  /** The checked mails whose author, date and message one of the latest commits has, and how far below HEAD it is. */
  findCommitted(count: number): Map<Mail, number> {
    const { launch, config } = this.repository;
    const encoding = b`--encoding=${config.get("i18n.commitencoding") ?? b`UTF-8`}`;
    const format = ["--no-commit-header", "--format=%an <%ae> %ad%n%B%x00", "--date=raw", encoding];
    const log = this.head
      ? askGit(["rev-list", "--first-parent", `-${count}`, ...format, this.head, "--"], launch)
      : "";
    this.searchedFrom = this.head;
    const commits = `${log}\n`.split("\0\n");
    const found = new Map<Mail, number>();
    for (const [mail, author] of this.authors) {
      const start = mail.date ? `${author}\n` : author.slice(0, author.lastIndexOf(">") + 1);
      const depth = commits.findIndex(
        (commit) => commit.startsWith(start) && commit.slice(commit.indexOf("\n") + 1) === mail.message,
      );
      if (depth >= 0) found.set(mail, depth);
    }
    return found;
  }

  /** The commit that `findCommitted` has found at a depth. */
  foundCommit(depth: number): { id: ByteString; diff: Buffer; fileBefore: (path: ByteString) => Buffer | undefined } {
    const { launch } = this.repository;
    const options = ["--root", "--always", "-p", "-U0", "-M", "--diff-merges=first-parent"];
    const shown = askGit(["diff-tree", ...options, `${this.searchedFrom}~${depth}`, "--"], launch);
    const [id] = shown.split("\n", 1);
    const fileBefore = (path: ByteString): Buffer | undefined => {
      const { status, stdout } = runSync("git", ["cat-file", "blob", toEscapedText(b`${id}^:${path}`)], launch);
      return status === 0 ? stdout : undefined;
    };
    return { id, diff: toBuffer(b`${shown}\n`), fileBefore };
  }

  /** As `git am` does, lets `git reset ORIG_HEAD` take back all the commits that follow. */
  markStart(): void {
    askGit(["update-ref", ...(this.head ? ["ORIG_HEAD", this.head] : ["-d", "ORIG_HEAD"])], this.repository.launch);
  }

  /** The new commit's id; undefined if the index holds no change. */
  commit(mail: Mail): string | undefined {
    const { launch, config } = this.repository;
    const tree = askGit(["write-tree"], launch);
    if (tree === this.tree) return undefined;
    const options = [...(this.head ? ["-p", this.head] : []), ...(config.flag("commit.gpgsign") ? ["-S"] : [])];
    const id = this.askAsAuthor(mail, ["commit-tree", ...options, tree], toBuffer(mail.message));
    askGit(["update-ref", "-m", `tsapply: ${toEscapedText(mail.subject)}`, "HEAD", id, this.head ?? ""], launch);
    [this.head, this.tree] = [id, tree];
    return id;
  }

  /** Saves the mail's message, and returns the command that commits the index with it and its author. */
  commandFor({ author, email, date, message }: Mail): ByteString {
    const file = b`${realPath(this.git.dir)}/TSAPPLY_MSG`;
    writeFileSync(systemPath(file), toBuffer(message));
    const options = { author: b`${author} <${email}>`, date, file };
    const words = Object.entries(options).flatMap(([name, value]) =>
      value ? b`--${fromText(name)}=${shellQuote(value)}` : [],
    );
    return b`git commit ${words.join(" ")} --cleanup=whitespace${message ? "" : " --allow-empty-message"}`;
  }

  private askAsAuthor({ author, email, date }: Mail, args: string[], input?: Buffer): ByteString {
    const identity = {
      GIT_AUTHOR_NAME: toEscapedText(author),
      GIT_AUTHOR_EMAIL: toEscapedText(email),
      GIT_AUTHOR_DATE: toEscapedText(date) || undefined,
    };
    const { launch } = this.repository;
    return askGit(args, { ...launch, env: { ...launch.env, ...identity } }, input);
  }
}
