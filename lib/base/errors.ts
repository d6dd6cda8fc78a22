import { type ByteString, fromText } from "./bytes";

/** The cause of an error, and the file or word that it concerns. */
export interface Problem {
  code:
    | "misspelt-option"
    | "folder-for-patch"
    | "folder-for-series"
    | "no-author"
    | "staged-changes"
    | "refused-journal"
    | "refused-queue-record"
    | "unresolved";
  subject?: ByteString;
}

/** Ends the whole run. A patch that merely doesn't fit is a value, never one of these. */
export class Fatal extends Error {
  declare readonly message: ByteString;

  constructor(
    message: ByteString,
    readonly label: "error" | "fatal" = "error",
    /** What lies behind it, where hints/ has something to say about that. */
    readonly problem?: Problem,
  ) {
    super(message);
  }
}

/** Options that can't be used as given: exit status 129. */
export class UsageError extends Fatal {}

/** The C library's wording, which git's messages use and Node's do not. */
const SYSTEM_ERRORS: Record<string, string> = {
  EACCES: "Permission denied",
  EBADF: "Bad file descriptor",
  EBUSY: "Device or resource busy",
  EDQUOT: "Disk quota exceeded",
  EEXIST: "File exists",
  EFBIG: "File too large",
  EINVAL: "Invalid argument",
  EIO: "Input/output error",
  EISDIR: "Is a directory",
  ELOOP: "Too many levels of symbolic links",
  EMFILE: "Too many open files",
  ENAMETOOLONG: "File name too long",
  ENOENT: "No such file or directory",
  ENOMEM: "Cannot allocate memory",
  ENOSPC: "No space left on device",
  ENOTDIR: "Not a directory",
  ENOTEMPTY: "Directory not empty",
  EPERM: "Operation not permitted",
  EROFS: "Read-only file system",
  EXDEV: "Invalid cross-device link",
};

export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** The result of `action`, or undefined if it throws: for a look at the system where any failure means "no answer". */
export function unlessFailing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function describeCode(code: string): ByteString {
  return fromText(SYSTEM_ERRORS[code] ?? code);
}

export function describeError(error: unknown): ByteString {
  if (error instanceof Fatal) return error.message;
  return fromText(SYSTEM_ERRORS[codeOf(error) ?? ""] ?? (error instanceof Error ? error.message : String(error)));
}
