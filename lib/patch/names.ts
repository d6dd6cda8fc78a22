import { b, type ByteString, trimEnd } from "../base/bytes";
import { unquote } from "../base/quote";

/** How a name in a patch becomes a path: `-p`, then `--directory`. */
export interface Naming {
  strip: number;
  /** Empty, or a folder with its trailing slash. */
  root: ByteString;
}

/** `name` without its first `count` components, if it has that many. */
export function stripComponents(name: ByteString, count: number): ByteString | undefined {
  let start = 0;
  for (let left = count; left > 0; left--) {
    start = name.indexOf("/", start) + 1;
    if (start === 0) return undefined;
  }
  return name.slice(start);
}

/** A path ends at its first NUL, as it would in any system call. */
function underRoot(root: ByteString, name: ByteString): ByteString {
  const path = b`${root}${upTo(name, /\0/)}`;
  return path.includes("//") ? path.replace(/\/{2,}/g, "/") : path;
}

export function isDevNull(field: ByteString): boolean {
  return /^\/dev\/null[ \t\r\n]/.test(field);
}

/**
 * The path in a header line's `field`. `bare` is the field up to where a name without quotes ends.
 * `twin` is the other side's path: it stands in for a missing name, and wins over itself with a suffix (`x.orig`).
 */
function readPath(field: ByteString, bare: ByteString, naming: Naming, twin?: ByteString): ByteString | undefined {
  const quoted = unquote(field);
  const unquoted = quoted && stripComponents(quoted.value, naming.strip);
  if (unquoted !== undefined) return underRoot(naming.root, unquoted);
  const name = stripComponents(bare, naming.strip);
  if (!name) return twin;
  if (twin !== undefined && twin.length < name.length && name.startsWith(twin)) return twin;
  return underRoot(naming.root, name);
}

export function upTo(field: ByteString, terminators: RegExp): ByteString {
  const end = field.search(terminators);
  return end < 0 ? field : field.slice(0, end);
}

/** The path on a `---` or `+++` line of a git diff. */
export function sidePath(field: ByteString, naming: Naming): ByteString | undefined {
  return readPath(field, upTo(field, /[\t\r\n]/), naming);
}

/** The path on a `rename` or `copy` line, which has no `a/` or `b/` to strip. */
export function movePath(field: ByteString, naming: Naming): ByteString | undefined {
  return readPath(field, upTo(field, /[\r\n]/), { root: naming.root, strip: Math.max(0, naming.strip - 1) });
}

const TIMESTAMP = /[ \t](?:\d\d)?\d\d-\d\d-\d\d(?: \d\d:\d\d:\d\d(?:\.\d+)?)?(?: [-+]\d\d:?\d\d)?$/;

/** The path on a `---` or `+++` line of a traditional diff, where a timestamp may follow a tab or spaces. */
export function traditionalPath(field: ByteString, naming: Naming, twin?: ByteString): ByteString | undefined {
  const line = upTo(field, /\n/);
  const stamp = TIMESTAMP.exec(line);
  if (!stamp) return readPath(field, upTo(line, /[\t\r]/), naming, twin);
  const name = line.slice(0, stamp.index);
  return readPath(field, stamp[0][0] === " " ? trimEnd(name, " ") : name, naming, twin);
}

const NEAR_EPOCH = /\t(1969-12-31|1970-01-01) ([0-2]\d):([0-5]\d):00(?:\.0+)? ([-+])([0-2]\d):?([0-5]\d)\n/;

/** `diff -N` dates a file that doesn't exist at the start of 1970, in local time. */
export function hasEpochTimestamp(field: ByteString): boolean {
  const match = NEAR_EPOCH.exec(field);
  if (!match) return false;
  const [, day, hour, minute, sign, zoneHour, zoneMinute] = match;
  const local = (Number(hour) - (day.startsWith("1969") ? 24 : 0)) * 60 + Number(minute);
  return local === (sign === "-" ? -1 : 1) * (Number(zoneHour) * 60 + Number(zoneMinute));
}

/** One of the two names on a `diff --git` line, stripped. What is left must not be absolute. */
function stripSide(name: ByteString, strip: number): ByteString | undefined {
  return strip <= 1 && name.startsWith("/") ? undefined : stripComponents(name, strip);
}

/** Finds the one space at which `names` (its first name already stripped) divides into the same name twice. */
function repeatedName(names: ByteString, strip: number): ByteString | undefined {
  const space = names.indexOf(" ");
  if (space >= 0 && stripSide(names.slice(space + 1), strip) === names.slice(0, space)) return names.slice(0, space);
  const slashes = [...names.matchAll(/\//g)].map((match) => match.index);
  let nextSlash = 0;
  for (const { index: gap } of names.matchAll(/[ \t]/g)) {
    while (slashes[nextSlash] < gap) nextSlash++;
    const second = strip === 0 ? gap + 1 : slashes[nextSlash + strip - 1] + 1;
    if (names.length - second !== gap) continue;
    return stripSide(names.slice(gap + 1), strip) === names.slice(0, gap) ? names.slice(0, gap) : undefined;
  }
  return undefined;
}

/** The path that a `diff --git` line names twice. A rename's two names can't be told apart, and give nothing. */
export function commonName(field: ByteString, strip: number): ByteString | undefined {
  const names = upTo(field, /\n/);
  const quotedFirst = unquote(names);
  const first = stripSide(quotedFirst?.value ?? names, strip);
  if (first === undefined) return undefined;
  if (quotedFirst) {
    const second = unquote(names.slice(quotedFirst.end).replace(/^[ \t\r]+/, ""));
    return second && stripSide(second.value, strip) === first ? first : undefined;
  }
  const quote = first.indexOf('"');
  if (quote < 0) return repeatedName(first, strip);
  const second = stripSide(unquote(first.slice(quote))?.value ?? "", strip);
  if (!second || second.length >= quote || !first.startsWith(second)) return undefined;
  return /[ \t\r]/.test(first.charAt(second.length)) ? second : undefined;
}
