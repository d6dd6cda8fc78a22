import { b, type ByteString, toText } from "../base/bytes";
import { Fatal } from "../base/errors";
import { utf16Order } from "../read/decode/utf16";

export interface SeriesEntry {
  name: ByteString;
  line: number;
  strip?: number;
  reverse: boolean;
}

/** Reads a quilt series: a patch's name and its options on each line. A `#` that starts a word starts a comment. */
export function parseSeries(bytes: Buffer, seriesName: ByteString): SeriesEntry[] {
  const lines = bytes
    .toString("latin1")
    .replace(/^\xef\xbb\xbf/, "")
    .split("\n");
  return lines.flatMap((text, index) => {
    const words = text.match(/[^ \t\r]+/g) ?? [];
    const comment = words.findIndex((word) => word.startsWith("#"));
    const [name, ...options] = comment < 0 ? words : words.slice(0, comment);
    if (name === undefined) return [];
    const entry: SeriesEntry = { name, line: index + 1, reverse: false };
    for (const option of options
      .join(" ")
      .replace(/-p (?=\d)/g, "-p")
      .match(/[^ ]+/g) ?? []) {
      if (option === "-R") entry.reverse = true;
      else if (/^-p\d{1,9}$/.test(option)) entry.strip = Number(option.slice(2));
      else
        throw new Fatal(
          b`${seriesName}:${entry.line}: unknown option '${option}': only -p<n> and -R may follow a name`,
        );
    }
    return [entry];
  });
}

/** Edits a series' lines, and keeps its encoding and its BOM. */
function editLines(series: Buffer, edit: (lines: string[]) => void): Buffer {
  const order = utf16Order(series);
  const inOrder = (bytes: Buffer): Buffer => (order === "be" ? Buffer.from(bytes).swap16() : bytes);
  const text = inOrder(series).toString(order ? "utf16le" : "latin1");
  const [bom] = /^(?:\ufeff|\xef\xbb\xbf)?/.exec(text) ?? [""];
  const lines = text.slice(bom.length).split("\n");
  edit(lines);
  return inOrder(Buffer.from(bom + lines.join("\n"), order ? "utf16le" : "latin1"));
}

/** Adds a patch's name as the last line, with the line end that the series has. */
export function appendToSeries(series: Buffer, name: ByteString): Buffer {
  return editLines(series, (lines) => {
    const cr = lines[0].endsWith("\r") ? "\r" : "";
    if (lines[lines.length - 1] === "") lines.pop();
    else if (!lines[lines.length - 1].endsWith(cr)) lines[lines.length - 1] += cr;
    lines.push(`${utf16Order(series) ? toText(name) : name}${cr}`, "");
  });
}

export function commentOut(series: Buffer, { line }: Pick<SeriesEntry, "line">): Buffer {
  return editLines(series, (lines) => (lines[line - 1] = `# ${lines[line - 1]}`));
}

/** Undoes `commentOut`, even if other lines have come or gone since. */
export function commentIn(series: Buffer, { name, line }: Pick<SeriesEntry, "name" | "line">): Buffer {
  return editLines(series, (lines) => {
    const isIt = (text = ""): boolean => [name, toText(name)].includes(/^# [ \t]*([^ \t\r]+)/.exec(text)?.[1] ?? "");
    const at = isIt(lines[line - 1]) ? line - 1 : lines.findIndex((text) => isIt(text));
    if (at >= 0) lines[at] = lines[at].slice(2);
  });
}
