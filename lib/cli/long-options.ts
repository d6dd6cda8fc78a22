import { b, fromText } from "../base/bytes";
import { type Problem, UsageError } from "../base/errors";
import { OPTIONS, type OptionSpec } from "./option-table";

/** One way to write a long option. */
export interface Spelling {
  name: string;
  option: OptionSpec;
  negated: boolean;
}

function spellingsOf(option: OptionSpec): Spelling[] {
  const { long, final } = option;
  if (long === undefined) return [];
  const opposites = final ? [] : long.startsWith("no-") ? [long.slice(3), `no-${long}`] : [`no-${long}`];
  return [long, ...opposites].map((name) => ({ name, option, negated: name !== long }));
}

/** As `git apply -h` lists them. An ambiguous prefix is reported with the last two options that it fits. */
const GIT_ORDER = `exclude include no-add stat allow-binary-replacement binary numstat summary check index intent-to-add
  cached unsafe-paths apply 3way ours theirs union build-fake-ancestor whitespace ignore-space-change ignore-whitespace
  reverse unidiff-zero reject allow-overlap verbose quiet inaccurate-eof recount directory allow-empty`.split(/\s+/);

const SPELLINGS = OPTIONS.flatMap(spellingsOf);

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

function misspelling(name: string): Problem | undefined {
  const scored = SPELLINGS.map((spelling) => ({
    ...spelling,
    distance: editDistance(name.slice(0, 40), spelling.name),
  }));
  const [nearest] = scored.sort((a, b) => a.distance - b.distance);
  return nearest.distance <= Math.max(2, name.length / 3)
    ? { code: "misspelt-option", subject: fromText(`--${nearest.name}`) }
    : undefined;
}

export function startsLongOption(text: string): boolean {
  return SPELLINGS.some(({ name, option }) => option.rank === 0 && name.startsWith(text));
}

/** A long option by its name or a unique prefix. A flag has only the prefixes that git and earlier releases have no use for. */
export function findLongOption(name: string, typed: string): Spelling {
  const exact = SPELLINGS.find((spelling) => spelling.name === name);
  if (exact) return exact;
  const candidates = SPELLINGS.filter((spelling) => spelling.name.startsWith(name));
  const lowest = Math.min(...candidates.map(({ option }) => option.rank));
  const [first, ...rest] = candidates
    .filter(({ option }) => option.rank === lowest)
    .sort((a, b) => GIT_ORDER.indexOf(a.option.long ?? "") - GIT_ORDER.indexOf(b.option.long ?? ""));
  if (!first) throw new UsageError(b`unknown option \`${fromText(typed)}'`, "error", misspelling(name));
  const rival = rest.findLast(({ option }) => option !== first.option);
  if (!rival) return first;
  const before = [first, ...rest].findLast(({ option }) => option !== rival.option) ?? first;
  throw new UsageError(fromText(`ambiguous option: ${typed} (could be --${before.name} or --${rival.name})`));
}
