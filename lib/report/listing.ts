import { changesMode, countLines, type FilePatch, pathOf } from "../patch/model";
import { b, type ByteString, fromText, plural } from "../base/bytes";
import { quotePath } from "../base/quote";

const NAME_WIDTH = 50;
/** For a name and its graph together. */
const LINE_WIDTH = 70;

function sixDigits(mode: number): ByteString {
  return fromText(mode.toString(8).padStart(6, "0"));
}

/** A long name loses its start, up to a slash if one is left. */
function shortened(name: ByteString, width: number): ByteString {
  if (name.length <= width) return name;
  const tail = name.slice(name.length + 3 - width);
  return b`...${tail.slice(Math.max(0, tail.indexOf("/")))}`;
}

/** The last line of a diffstat, without its newline. */
export function totals(files: readonly FilePatch[]): ByteString {
  if (files.length === 0) return b` 0 files changed`;
  const counts = files.map(countLines);
  const added = counts.reduce((sum, count) => sum + count.added, 0);
  const removed = counts.reduce((sum, count) => sum + count.removed, 0);
  const insertions = added > 0 || removed === 0 ? b`, ${plural(added, "insertion")}(+)` : "";
  const deletions = removed > 0 || added === 0 ? b`, ${plural(removed, "deletion")}(-)` : "";
  return b` ${plural(files.length, "file")} changed${insertions}${deletions}`;
}

/** `old => new`, with the folders that both start with written once. */
function move(from: ByteString, to: ByteString): ByteString {
  let shared = 0;
  for (let at = 0; at < from.length && from[at] === to[at]; at++) if (from[at] === "/") shared = at + 1;
  return shared === 0 ? b`${from} => ${to}` : b`${from.slice(0, shared)}{${from.slice(shared)} => ${to.slice(shared)}}`;
}

function summaryOf(file: FilePatch): ByteString {
  const { oldPath = "", newPath = "", oldMode, newMode, score } = file;
  const withMode = (mode: number): ByteString => (mode ? b` mode ${sixDigits(mode)}` : "");
  if (file.creates !== false) return b` create${withMode(newMode)} ${newPath}\n`;
  if (file.deletes !== false) return b` delete${withMode(oldMode)} ${oldPath}\n`;
  const heading = file.move
    ? b` ${file.move} ${move(oldPath, newPath)} (${score}%)\n`
    : score
      ? b` rewrite ${newPath} (${score}%)\n`
      : "";
  if (!changesMode(file)) return heading;
  return b`${heading} mode change ${sixDigits(oldMode)} => ${sixDigits(newMode)}${heading ? "" : b` ${newPath}`}\n`;
}

/** `--stat`, `--numstat` and `--summary`. As in git, the columns only ever widen from one input to the next. */
export class Listing {
  private longestName = 0;
  private largestChange = 0;

  constructor(private readonly quoteHighBytes: boolean) {}

  measure(files: readonly FilePatch[]): void {
    for (const file of files) {
      const { added, removed } = countLines(file);
      this.largestChange = Math.max(this.largestChange, added + removed);
      this.longestName = Math.max(this.longestName, this.quote(file.oldPath).length, this.quote(file.newPath).length);
    }
  }

  stat(files: readonly FilePatch[]): ByteString {
    const width = Math.min(this.longestName, NAME_WIDTH);
    const graphWidth = Math.min(this.largestChange, LINE_WIDTH - width);
    const scale = (lines: number): number =>
      Math.floor((lines * graphWidth + (this.largestChange >> 1)) / (this.largestChange || 1));
    const row = (file: FilePatch): ByteString => {
      const { added, removed } = countLines(file);
      const graph = "+".repeat(scale(added)).padEnd(scale(added + removed), "-");
      const change = file.binary ? "  Bin" : fromText(`${String(added + removed).padStart(5)} ${graph}`);
      return b` ${shortened(this.quote(pathOf(file)), width).padEnd(width)} |${change}\n`;
    };
    return b`${files.map(row).join("")}${totals(files)}\n`;
  }

  numstat(files: readonly FilePatch[], nulTerminated: boolean): ByteString {
    const row = (file: FilePatch): ByteString => {
      const { added, removed } = file.binary ? { added: b`-`, removed: b`-` } : countLines(file);
      return b`${added}\t${removed}\t${nulTerminated ? b`${pathOf(file)}\0` : b`${this.quote(pathOf(file))}\n`}`;
    };
    return files.map(row).join("");
  }

  summary(files: readonly FilePatch[]): ByteString {
    return files.map(summaryOf).join("");
  }

  private quote(path: ByteString = ""): ByteString {
    return quotePath(path, this.quoteHighBytes);
  }
}
