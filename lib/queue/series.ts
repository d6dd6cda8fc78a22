import { b, type ByteString } from "../base/bytes";
import { Fatal } from "../base/errors";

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
