/* Lets the id of the result pick among the ways in which damage may be undone. */
import { type HashName, hasId } from "../../../base/object-id";

/** Hashing more than this for one file would be felt, since a hint waits for it. */
const BYTES_HASHED = 32 * 1024 * 1024;
/** Putting a line together costs about as much as hashing this many bytes. */
const BYTES_PER_CHOICE = 32;
const MOST_TRIES = 4096;
/** A wrong reading may have the right id by chance, but no more often than once in this many files. */
const ODDS = 65536;

/** Something that damage has left open. The likeliest way comes first, and is picked to begin with. */
export class Choice<Way> {
  picked = 0;

  constructor(readonly ways: readonly Way[]) {}

  get value(): Way {
    return this.ways[this.picked];
  }
}

/** Makes each pick in turn in which just `count` of the choices from `from` on leave their likeliest way. */
function* deviations(choices: Choice<unknown>[], count: number, from = 0): Generator<void> {
  if (count === 0) return yield* [undefined];
  for (let index = from; index <= choices.length - count; index++) {
    const choice = choices[index];
    for (const way of new Set(choice.ways)) {
      choice.picked = choice.ways.indexOf(way);
      if (choice.picked > 0) yield* deviations(choices, count - 1, index + 1);
    }
    choice.picked = 0;
  }
}

/** Authors have habits, so all choices go their second way together, and so on, before any goes its own. */
function* picks(choices: Choice<unknown>[]): Generator<void> {
  const most = choices.reduce((longest, { ways }) => Math.max(longest, ways.length), 1);
  const seen = new Set<string>();
  for (let way = 0; way < most; way++) {
    for (const choice of choices) choice.picked = way < choice.ways.length ? choice.ways.indexOf(choice.ways[way]) : 0;
    const key = choices.map(({ picked }) => picked).join();
    if (!seen.has(key)) yield;
    seen.add(key);
  }
  for (const choice of choices) choice.picked = 0;
  for (let count = 1; count <= choices.length; count++) yield* deviations(choices, count);
}

/** Looks for picks under which `result` has the id, and leaves them picked. */
export function pickById(choices: Choice<unknown>[], result: () => Buffer, id: string, hash: HashName): boolean {
  const tries = picks(choices.filter(({ ways }) => new Set(ways).size > 1));
  let left = Math.min(MOST_TRIES, 16 ** id.length / ODDS);
  for (let hashed = 0; left-- > 0 && hashed < BYTES_HASHED && !tries.next().done;) {
    const content = result();
    if (hasId(content, id, hash)) return true;
    hashed += content.length + BYTES_PER_CHOICE * choices.length;
  }
  return false;
}
