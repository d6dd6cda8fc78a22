import { createHash } from "node:crypto";

/** A seeded source of whole numbers below a bound. */
export function seeded(seed) {
  let state = createHash("sha1").update(`${seed}`).digest().readInt32LE() | 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const pick = (random, choices) => choices[random(choices.length)];

/** Replaces, inserts, deletes or copies up to `longest` lines in about `edits` places. */
export function edit(random, lines, edits, longest, newLine) {
  const pieces = [];
  let at = 0;
  for (const place of times(edits, () => random(lines.length + 1)).sort((a, b) => a - b)) {
    if (place < at) continue;
    const from = random(lines.length);
    const count = random(longest + 1);
    pieces.push(lines.slice(at, place), random(5) ? times(count, newLine) : lines.slice(from, from + count));
    at = place + random(longest + 1);
  }
  return [...pieces, lines.slice(at)].flat();
}

function versions(random, base, change, toBytes = (lines) => Buffer.from(lines.join(""))) {
  // Changes that both sides share are where the conflict styles differ most.
  const shared = random(3) ? base : change(base);
  return { base: toBytes(base), ours: toBytes(change(shared)), theirs: toBytes(change(shared)) };
}

/** Few different lines, so that a diff has many equally short answers; any line ends, and empty texts. */
export function repetitive(random) {
  const words = ["a", "", "}", "b", "c", "\xff", "d", "e", "f", "g", "h", "i"].slice(0, 2 + random(11));
  const ends = pick(random, [["\n"], ["\n"], ["\r\n"], ["\r\n", "\r\n", "\n"]]);
  const line = () => pick(random, words) + pick(random, ends);
  return versions(
    random,
    times(random(pick(random, [4, 12, 40, 90])), line),
    (lines) => (random(40) ? edit(random, lines, 1 + random(5), 1 + random(4), line) : []),
    (lines) => Buffer.from(lines.join("").slice(0, random(5) ? undefined : -1 - random(2)), "latin1"),
  );
}

/** Like source code: unique lines among frequent ones, with whole passages rewritten. */
export function rewritten(random, size = 20 + random(pick(random, [60, 300, 1500]))) {
  const frequent = ["\n", "}\n", "{\n", "end\n"].slice(0, 1 + random(4));
  const share = 10 + random(30);
  const line = () => (random(100) < share ? pick(random, frequent) : `line ${random(1e9)}\n`);
  const longest = pick(random, [8, 40, 400]);
  return versions(random, times(size, line), (lines) => edit(random, lines, 1 + random(8), longest, line));
}

/** So many edits, among lines that all occur on both sides, that git stops looking for the shortest diff. */
export function scrambled(random, size = 600 + random(3000), spacing = pick(random, [1, 3, 10])) {
  const kinds = pick(random, [3, 20, 200, size >> 2]);
  const line = () => `${random(kinds)}\n`;
  const longest = pick(random, [2, 5, 12]);
  const edits = Math.ceil(size / spacing);
  return versions(random, times(size, line), (lines) => edit(random, lines, edits, longest, line));
}

/** Long enough, and with long enough unchanged runs, for git to cut its search short at such a run. */
export function huge(random) {
  return scrambled(random, 34000 + random(10000), pick(random, [6, 12, 25, 50]));
}

/**
 * Two busy ends around `filler` unchanged lines, which raise git's limits at little cost. The ends have few long runs
 * and lopsided edits, so that paths come close to the pace at which git settles for them.
 */
export function patchy(random, filler = 33000) {
  const line = () => `${random(300)}\n`;
  const end = () => {
    const [before, after] = [[], []];
    const [rarity, removed, added] = [5 + random(60), 2 + random(8), 2 + random(8)];
    for (let step = 100 + random(500); step > 0; step--) {
      const kept = times(random(rarity) ? random(2 + added) : 18 + random(30), line);
      before.push(...times(random(removed), line), ...kept);
      after.push(...times(random(added), line), ...kept);
    }
    return [before.join(""), after.join("")];
  };
  const [head, tail] = [end(), end()];
  const middle = times(filler, (index) => `${index % 5000}\n`).join("");
  const [base, ours] = [0, 1].map((side) => Buffer.from(head[side] + middle + tail[side]));
  return { base, ours, theirs: Buffer.from(head[1] + middle + tail[0]) };
}

/** Busiest at the very ends, so that the pace is poor over a whole end but good when searched from the inside. */
export function tapering(random) {
  const line = () => `${random(40)}\n`;
  const steps = (count, keep) =>
    times(count, () => {
      const kept = times(keep(), line).join("");
      return [0, 1].map(() => times(random(4), line).join("") + kept);
    });
  const busy = () => steps(150 + random(80), () => random(2));
  const calm = () => steps(100 + random(40), () => (random(12) ? random(7) : 22));
  const middle = times(132000, (index) => `${index % 5000}\n`).join("");
  const parts = [...busy(), ...calm(), [middle, middle], ...calm(), ...busy()];
  const [base, ours] = [0, 1].map((side) => Buffer.from(parts.map((part) => part[side]).join("")));
  return { base, ours };
}
