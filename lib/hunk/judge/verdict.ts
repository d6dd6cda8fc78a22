/** What the judge says of one hunk. Lines are those of the file as it is, from 1. */
export type Verdict =
  /** The change is absent, and its old lines are here: apply it. `partly` if some of its changes are made already. */
  | { kind: "absent"; line: number; partly?: boolean }
  /** Its new lines are here: leave it. */
  | { kind: "present"; line: number }
  /** This is its place, and the lines differ. `marked` if they lie in a conflict that is not yet resolved. */
  | { kind: "conflict"; line: number; marked?: boolean }
  /** Two places are about as likely. Or one place may have the change already: it reads both ways, or `repeats` it. */
  | { kind: "ambiguous"; places: number[]; repeats?: boolean }
  /** Nothing in the file resembles it enough, or it is `tooLong` to be looked for. */
  | { kind: "unplaced"; tooLong?: boolean };

/** A hunk with more lines than this is not looked for: it is just where it says, or it is `unplaced`. */
export const LONGEST_HUNK = 200_000;
