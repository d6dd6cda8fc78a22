import { b, type ByteString, fromText } from "../base/bytes";
import { UsageError } from "../base/errors";
import { OPTION_GROUPS, type OptionSpec } from "./option-table";

/** One way to write a long option. */
export interface Spelling {
  name: string;
  option: OptionSpec;
  negated: boolean;
  fromGit: boolean;
}

function spellingsOf(option: OptionSpec, fromGit: boolean): Spelling[] {
  const { long, final } = option;
  if (long === undefined) return [];
  const opposites = final ? [] : long.startsWith("no-") ? [long.slice(3), `no-${long}`] : [`no-${long}`];
  return [long, ...opposites].map((name) => ({ name, option, negated: name !== long, fromGit }));
}

const SPELLINGS = OPTION_GROUPS.flatMap(({ options, fromGit }) =>
  options.flatMap((option) => spellingsOf(option, fromGit)),
);

/** Insertions, deletions, substitutions and swaps of neighbours. */
function editDistance(one: string, other: string): number {
  const rows = [Array.from({ length: other.length + 1 }, (_cell, column) => column)];
  for (let row = 1; row <= one.length; row++) {
    const cells = (rows[row] = [row]);
    for (let column = 1; column <= other.length; column++) {
      const swapped = row > 1 && one[row - 1] === other[column - 2] && one[row - 2] === other[column - 1];
      const changed = rows[row - 1][column - 1] + (one[row - 1] === other[column - 1] ? 0 : 1);
      cells[column] = Math.min(
        changed,
        cells[column - 1] + 1,
        rows[row - 1][column] + 1,
        swapped ? rows[row - 2][column - 2] + 1 : Infinity,
      );
    }
  }
  return rows[one.length][other.length];
}

function suggestionsFor(name: string): ByteString[] {
  const scored = SPELLINGS.map((spelling) => ({
    ...spelling,
    distance: editDistance(name.slice(0, 40), spelling.name),
  }));
  const [nearest] = scored.sort((a, b) => a.distance - b.distance);
  return nearest.distance <= Math.max(2, name.length / 3) ? [fromText(`Did you mean --${nearest.name}?`)] : [];
}

export function startsLongOption(text: string): boolean {
  return SPELLINGS.some(({ name, fromGit }) => fromGit && name.startsWith(text));
}

/** A long option by its name or a unique prefix. Our own options have only the prefixes that git has no use for. */
export function findLongOption(name: string, typed: string): Spelling {
  const exact = SPELLINGS.find((spelling) => spelling.name === name);
  if (exact) return exact;
  const candidates = SPELLINGS.filter((spelling) => spelling.name.startsWith(name));
  const gits = candidates.filter(({ fromGit }) => fromGit);
  const [first, ...rest] = gits.length > 0 ? gits : candidates;
  if (!first) throw new UsageError(b`unknown option \`${fromText(typed)}'`, "error", suggestionsFor(name));
  const rival = rest.findLast(({ option }) => option !== first.option);
  if (!rival) return first;
  const before = [first, ...rest].findLast(({ option }) => option !== rival.option) ?? first;
  throw new UsageError(fromText(`ambiguous option: ${typed} (could be --${before.name} or --${rival.name})`));
}
