/*
 * git leaves the descriptors that it was started with open for filters, merge drivers and hooks:
 *
 *   git -c filter.secret.smudge='gpg --passphrase-fd 7' apply fix.patch 7<key
 *
 * Node closes them in every child, and doesn't say which they are. So they are told from Node's own by their kind.
 */
import { constants, fstatSync, lstatSync, readdirSync } from "node:fs";
import { unlessFailing } from "../../base/errors";
import { PASSES_DESCRIPTORS } from "../system";

const FIRST = 3;
/** Where /dev/fd lists none, the numbers below this are tried. bash counts down from 63 for `<(...)`. */
const TRIED = 64;

/** What the run itself keeps open from before it starts its first child. */
export const ownDescriptors = new Set<number>();

/** A program that uses the library keeps its descriptors to itself. */
let inherited: number[] | undefined = [];

function findInherited(): number[] {
  const listed = unlessFailing(() => readdirSync("/dev/fd").map(Number)) ?? [];
  const open = (listed.length > FIRST ? listed : [...Array(TRIED).keys()]).flatMap((descriptor) => {
    const stats =
      descriptor >= FIRST && !ownDescriptors.has(descriptor) ? unlessFailing(() => fstatSync(descriptor)) : undefined;
    // Node's event queues are of no type of file.
    if (!stats || (stats.mode & constants.S_IFMT) === 0) return [];
    const end = stats.isFIFO() ? unlessFailing(() => lstatSync(`/dev/fd/${descriptor}`).mode) : undefined;
    return { descriptor, inode: stats.ino, end };
  });
  // Of the pipes by which Node wakes itself, it holds both ends.
  return open
    .filter((one) => !open.some((other) => other.inode === one.inode && other.end !== one.end))
    .map(({ descriptor }) => descriptor);
}

/** For the command, which owns its process. They are looked for only if a child is started. */
export function passOnDescriptors(): void {
  if (PASSES_DESCRIPTORS) inherited = undefined;
}

/** To be called before anything is opened for a child. */
export function noteInheritedDescriptors(): number[] {
  return (inherited ??= findInherited());
}

/** What follows the three standard streams in a child's `stdio`. */
export function inheritedStdio(): (number | "ignore")[] {
  const known = noteInheritedDescriptors();
  const length = Math.max(FIRST - 1, ...known) + 1 - FIRST;
  return Array.from({ length }, (_value, at) => (known.includes(FIRST + at) ? FIRST + at : "ignore"));
}
