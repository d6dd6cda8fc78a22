import { fchmodSync, fchownSync, fstatSync } from "node:fs";
import { deniedBits, EXECUTABLE } from "../../base/mode";
import type { FileStatus } from "../../repo/system-path";

const GROUP = 0o070;
const OTHERS = 0o007;
const READ = 0o444;

/** Who may use a new file. Without an `owner`, it is the user's own and the umask applies, as in git. */
export interface Permissions {
  mode: number;
  owner?: { uid: number; gid: number };
  /** Whether the umask is to be overruled. */
  isExact?: boolean;
}

/** Whether a file is another user's, or may be: Windows doesn't say. In a sticky folder, a hard link to it can be made but never removed. */
export function isForeign(status: FileStatus | undefined, user = process.geteuid?.()): boolean {
  return status !== undefined && user !== 0 && status.uid !== user;
}

/** As git gives them, except that whoever could not read the `old` file gets no access to the new one. */
export function patchedPermissions(gitMode: number, old: FileStatus | undefined): Permissions {
  const mode = gitMode === EXECUTABLE ? 0o777 : 0o666;
  if (!old) return { mode };
  const denied = deniedBits(old.mode);
  return { mode: mode & ~denied, owner: denied & OTHERS ? old : undefined };
}

export function samePermissions(old: FileStatus | undefined): Permissions {
  return old ? { mode: old.mode & 0o777, owner: old, isExact: true } : { mode: 0o666 };
}

function changesOwner(descriptor: number, uid: number, gid: number): boolean {
  try {
    fchownSync(descriptor, uid, gid);
    return true;
  } catch {
    return false;
  }
}

/** For a file that was just made with `mode`, and is still empty. Only root can give it to another user. */
export function handOver(descriptor: number, { mode, owner, isExact }: Permissions): void {
  if (!owner && isExact) fchmodSync(descriptor, mode);
  if (!owner) return;
  const made = fstatSync(descriptor);
  const keepsGroup =
    (made.uid !== owner.uid && changesOwner(descriptor, owner.uid, owner.gid)) ||
    made.gid === owner.gid ||
    changesOwner(descriptor, -1, owner.gid);
  // What the old group was allowed, and others were not, is not for a different group.
  const wanted = (isExact ? mode : made.mode & 0o777) & (keepsGroup || mode & OTHERS & READ ? ~0 : ~GROUP);
  if (wanted !== (made.mode & 0o777)) fchmodSync(descriptor, wanted);
}
