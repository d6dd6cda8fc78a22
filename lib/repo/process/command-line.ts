import { b, type ByteString, fromText, isUtf8, toEscapedText, toText } from "../../base/bytes";
import { codeOf, describeError, Fatal } from "../../base/errors";
import { IS_WINDOWS } from "../../base/platform";
import { octalEscape, shellQuote } from "../../base/quote";
import { findProgram, SHELL, SHELL_PRELUDE } from "../system";
import { readIfPresent } from "../system-path";

const LOST_BYTE = "\ufffd";
/** A byte that `toEscapedText` kept, or that Node lost when it read the environment. */
const NOT_UTF8 = /[\udc80-\udcff\ufffd]/u;

/** A variable's value. Node replaces the bytes that are not UTF-8; Linux still has the originals. */
export function variable(env: NodeJS.ProcessEnv, name: string): ByteString | undefined {
  const value = env[name];
  if (!value?.includes(LOST_BYTE)) return value === undefined ? undefined : fromText(value);
  const originals = readIfPresent(b`/proc/self/environ`)
    ?.toString("latin1")
    .split("\0");
  const original = originals?.find((each) => toText(each) === `${name}=${value}`);
  return original?.slice(original.indexOf("=") + 1) ?? fromText(value);
}

/** One word for a shell, in text that is UTF-8 even if the word is not. */
function shellWord(word: ByteString): string {
  if (isUtf8(word)) return toText(shellQuote(word));
  return shellQuote(word).replace(/[\x80-\xff]/g, (byte) => b`'"$(printf '${octalEscape(byte)}')"'`);
}

export function notInstalled(program: string): Fatal {
  return new Fatal(b`cannot run ${fromText(program)}: it is not on PATH, and this run needs it`, "fatal");
}

export function cannotRun(program: string, error: unknown): Fatal {
  if (program === "git" && codeOf(error) === "ENOENT") return notInstalled(program);
  return new Fatal(b`cannot run ${fromText(program)}: ${describeError(error)}`, "fatal");
}

/**
 * What to start so that `program` gets its arguments and variables byte for byte. Node can pass only UTF-8, so where
 * there are other bytes a shell spells them out, and then gives way to the program.
 */
export function exactCommand(name: string, args: string[], env: NodeJS.ProcessEnv): [string, string[]] {
  const program = findProgram(name, env);
  if (program === undefined) throw notInstalled(name);
  const names = Object.keys(env).filter((name) => NOT_UTF8.test(env[name] ?? "") && /^[A-Za-z_]\w*$/.test(name));
  const isText = names.length === 0 && args.every((word) => isUtf8(fromText(word)));
  if (isText || IS_WINDOWS) return [program, args];
  const exports = names.map((name) => `export ${name}=${shellWord(variable(env, name) ?? "")}; `);
  return [SHELL, ["-c", `${exports.join("")}exec ${[program, ...args].map(fromText).map(shellWord).join(" ")}`]];
}

/** The arguments for `SHELL` that run a configured command, each `%x` in `words` filled in as one word of plain text. */
export function shellCommand(template: ByteString, words: Record<string, ByteString> = {}): string[] {
  const fill = (whole: ByteString, key: string): ByteString => {
    if (key === "%" || !(key in words)) return key === "%" ? b`%` : whole;
    // As in git, names of our own making go in bare, so that a command may put quotes around them.
    return "fPSXY".includes(key) ? shellQuote(words[key]) : words[key];
  };
  const command = toEscapedText(Object.keys(words).length > 0 ? template.replace(/%([%A-Za-z])/g, fill) : template);
  return ["-c", SHELL_PRELUDE + command];
}
