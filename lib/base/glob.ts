import { type ByteString, lowerAscii } from "./bytes";

export interface GlobOptions {
  /** Wildcards stop at a slash, and only `**` crosses one. */
  pathname?: boolean;
  ignoreCase?: boolean;
}

type Accepts = (byte: string) => boolean;

/** A state of the pattern's automaton: bytes that keep it there, and bytes that lead to the next. */
interface State {
  stay: Accepts;
  advance: Accepts;
  /** Opens "any number of folders": the next two states are reached for free. */
  skips?: boolean;
}

const never: Accepts = () => false;
const always: Accepts = () => true;
const notSlash: Accepts = (byte) => byte !== "/";

const CLASSES = new Map(
  Object.entries({
    alnum: /[0-9a-z]/i,
    alpha: /[a-z]/i,
    blank: /[ \t]/,
    cntrl: /[\0-\x1f\x7f]/,
    digit: /[0-9]/,
    graph: /[!-~]/,
    lower: /[a-z]/,
    print: /[ -~]/,
    punct: /[!-/:-@[-`{-~]/,
    space: /[ \t\n\r]/,
    upper: /[A-Z]/,
    xdigit: /[0-9a-f]/i,
  }),
);

/** Reads `[...]` from its opening bracket; `end` is its closing one. */
function readSet(pattern: ByteString, open: number, foldCase: boolean): { accepts: Accepts; end: number } | undefined {
  const negated = pattern[open + 1] === "!" || pattern[open + 1] === "^";
  const first = open + (negated ? 2 : 1);
  const members: Accepts[] = [];
  const folding =
    (accepts: Accepts): Accepts =>
    (byte) =>
      accepts(byte) || (foldCase && /[a-z]/.test(byte) && accepts(byte.toUpperCase()));
  let at = first;
  const literal = (): string => pattern[pattern[at] === "\\" ? ++at : at];
  for (; at < pattern.length && (at === first || pattern[at] !== "]"); at++) {
    const named = /^\[:([a-z]*):\]/.exec(pattern.slice(at, at + 12));
    if (named) {
      const known = CLASSES.get(named[1]);
      if (!known) return undefined;
      members.push(folding((byte) => known.test(byte)));
      at += named[0].length - 1;
      continue;
    }
    const low = literal();
    members.push((byte) => byte === low);
    if (pattern[at + 1] === "-" && at + 2 < pattern.length && pattern[at + 2] !== "]") {
      at += 2;
      const high = literal();
      members.push(folding((byte) => byte >= low && byte <= high));
    }
  }
  if (at >= pattern.length) return undefined;
  const has: Accepts = (byte) => members.some((member) => member(byte));
  return { accepts: (byte) => has(byte) !== negated, end: at };
}

/** The last state is the accepting one. A malformed pattern has none, and matches nothing. */
function readStates(pattern: ByteString, { pathname = false, ignoreCase = false }: GlobOptions): State[] | undefined {
  const wild = pathname ? notSlash : always;
  const states: State[] = [];
  let stay = never;
  const step = (advance: Accepts): void => {
    states.push({ stay, advance });
    stay = never;
  };
  for (let at = 0; at < pattern.length; at++) {
    if (pattern[at] === "*") {
      const start = at;
      while (pattern[at + 1] === "*") at++;
      const crosses = pathname && at > start && (start === 0 || pattern[start - 1] === "/");
      if (crosses && pattern[at + 1] === "/") {
        at++;
        if (states.at(-2)?.skips) continue;
        states.push({ stay: never, advance: never, skips: true }, { stay: always, advance: (byte) => byte === "/" });
      } else {
        stay = crosses && at + 1 === pattern.length ? always : wild;
      }
    } else if (pattern[at] === "?") {
      step(wild);
    } else if (pattern[at] === "[") {
      const set = readSet(pattern, at, ignoreCase);
      if (!set) return undefined;
      step((byte) => wild(byte) && set.accepts(byte));
      at = set.end;
    } else {
      const escaped = pattern[at] === "\\";
      if (escaped && ++at === pattern.length) return undefined;
      // git folds the text, but not a letter that is escaped or alone in a set: such a capital then matches nothing.
      const expected = ignoreCase && !escaped ? lowerAscii(pattern.slice(at, at + 1)) : pattern[at];
      step((byte) => byte === expected);
    }
  }
  step(never);
  return states;
}

/** Tracks every live state at once, as the bits of one number, so no pattern can make it backtrack. */
function automaton(states: State[]): (text: ByteString) => boolean {
  const bitsWhere = (test: (state: State) => unknown): bigint =>
    BigInt(
      `0b${states
        .map((state) => (test(state) ? 1 : 0))
        .reverse()
        .join("")}`,
    );
  const skips = bitsWhere((state) => state.skips);
  const withSkips = (live: bigint): bigint => live | ((live & skips) << 1n) | ((live & skips) << 2n);
  const moves: { stay: bigint; advance: bigint }[] = [];
  return (text) => {
    let live = withSkips(1n);
    for (let at = 0; at < text.length && live; at++) {
      const move = (moves[text.charCodeAt(at)] ??= {
        stay: bitsWhere((state) => state.stay(text[at])),
        advance: bitsWhere((state) => state.advance(text[at])),
      });
      live = withSkips((live & move.stay) | ((live & move.advance) << 1n));
    }
    return live >> BigInt(states.length - 1) === 1n;
  };
}

/** A matcher for one of git's wildcard patterns. */
export function compileGlob(pattern: ByteString, options: GlobOptions = {}): (text: ByteString) => boolean {
  const fold = options.ignoreCase ? lowerAscii : (text: ByteString): ByteString => text;
  // Most texts fail on the pattern's literal ending, and then the automaton is never built.
  const ending = fold(pattern.slice(Math.max(...[..."*?]\\/"].map((mark) => pattern.lastIndexOf(mark))) + 1));
  let matches: ((text: ByteString) => boolean) | undefined;
  return (text) => {
    const folded = fold(text);
    if (!folded.endsWith(ending)) return false;
    if (!matches) {
      const states = readStates(pattern, options);
      matches = states ? automaton(states) : never;
    }
    return matches(folded);
  };
}

/** The pattern that matches this path and no other. */
export function literalGlob(path: ByteString): ByteString {
  return path.replace(/[*?[\\]/g, "\\$&");
}
