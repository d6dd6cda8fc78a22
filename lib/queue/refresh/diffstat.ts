/* Brings the diffstat above a diff up to date, be it git's or that of diffstat(1). */
import { b, type ByteString, trimEnd } from "../../base/bytes";
import { octal } from "../../base/mode";
import { unquote } from "../../base/quote";
import { changesMode, countLines, type FilePatch, pathOf } from "../../patch/model";
import { totals } from "../../report/listing";

const ROW = /^ ([^ ].*?) +\| +(Bin\b.*?|\d+ ?[-+!]*)\r?\n$/;
const TOTAL = /^ \d+ files? changed/;
const SUMMARY = /^ (?:(create|delete) mode \d+|(rename|copy)|(mode change) \d+ => \d+) (.*?)(?: \(\d+%\))?\r?\n$/;
/** That of `git format-patch`. */
const WIDTH = 72;

/** Whether a diffstat's name, which may be shortened or hold a rename, stands for this path. */
function isNameOf(name: ByteString, path: ByteString): boolean {
  const renamed = name
    .replace(/\{.* => (.*)\}/, "$1")
    .replace(/^.* => /, "")
    .replace("//", "/");
  const shown = unquote(renamed)?.value ?? renamed;
  if (shown.startsWith("...")) return path.endsWith(shown.slice(3));
  return `/${path}`.endsWith(`/${shown}`) || shown.endsWith(`/${path}`);
}

function fileNamed(name: ByteString, files: readonly FilePatch[]): FilePatch | undefined {
  return files.find((file) => pathOf(file) === name) ?? files.find((file) => isNameOf(name, pathOf(file)));
}

function rowsFor(oldRows: ByteString[], files: readonly FilePatch[]): ByteString[] {
  const left = [...files];
  const rows: { name: ByteString; change: ByteString; file: FilePatch }[] = oldRows.flatMap((row) => {
    const [, name, change] = ROW.exec(row) ?? [];
    const file = name === undefined ? undefined : fileNamed(name, left);
    return file && name ? { name, change, file: left.splice(left.indexOf(file), 1)[0] } : [];
  });
  rows.push(...left.map((file) => ({ name: pathOf(file), change: b``, file })));
  const sizeOf = (file: FilePatch): number => countLines(file).added + countLines(file).removed;
  const largest = Math.max(0, ...files.map(sizeOf));
  const nameWidth = Math.max(0, ...rows.map(({ name }) => name.length));
  const numberWidth = Math.max(String(largest).length, files.some(({ binary }) => binary) ? 3 : 0);
  const graphWidth = Math.max(6, WIDTH - nameWidth - numberWidth - 6);
  const scale = (count: number): number =>
    largest <= graphWidth || count === 0 ? count : 1 + Math.floor((count * (graphWidth - 1)) / largest);
  return rows.map(({ name, change, file }) => {
    const { added, removed } = countLines(file);
    const number = b`${b` `.repeat(numberWidth - String(added + removed).length)}${added + removed}`;
    const graph = b`${number} ${b`+`.repeat(scale(added))}${b`-`.repeat(scale(removed))}`;
    const binary = change.startsWith("Bin") ? change : b`Bin`;
    return b` ${name.padEnd(nameWidth)} | ${file.binary ? binary : trimEnd(graph, " ")}`;
  });
}

/** The lines of `--summary` that still hold, and those of files that are newly created or deleted. */
function summaryFor(oldLines: ByteString[], files: readonly FilePatch[]): ByteString[] {
  const told = new Set<FilePatch>();
  const kept = oldLines.filter((line) => {
    const [, made, moved, , name] = SUMMARY.exec(line) ?? [];
    const file = name === undefined ? undefined : fileNamed(name, files);
    if (!file) return false;
    told.add(file);
    return made ? (made === "create" ? file.creates : file.deletes) : moved ? file.move : changesMode(file);
  });
  const untold = files.filter((file) => file.format === "git" && (file.creates || file.deletes) && !told.has(file));
  const lineOf = (file: FilePatch): ByteString =>
    b` ${file.creates ? "create" : "delete"} mode ${octal(file.newMode || file.oldMode)} ${pathOf(file)}`;
  return [...kept.map((line) => trimEnd(line, "\r\n")), ...untold.map(lineOf)];
}

/** `text` is what stands above the diff of `files`. A diffstat that is right stays byte for byte. */
export function refreshDiffstat(text: ByteString, files: readonly FilePatch[]): ByteString {
  const lines = text.split(/(?<=\n)/);
  const total = lines.findLastIndex((line, at) => TOTAL.test(line) && ROW.test(lines[at - 1] ?? ""));
  if (total < 0) return text;
  let [first, end] = [total, total + 1];
  while (ROW.test(lines[first - 1] ?? "")) first--;
  while (SUMMARY.test(lines[end] ?? "")) end++;
  const old = lines.slice(first, end);
  const fresh = [
    ...rowsFor(lines.slice(first, total), files),
    totals(files),
    ...summaryFor(lines.slice(total + 1, end), files),
  ];
  const gist = (block: ByteString[]): string => block.join("\n").replace(/, 0 \w+\([-+]\)|[-+! \r\n]/g, "");
  if (gist(old) === gist(fresh)) return text;
  const newline = lines[total].endsWith("\r\n") ? "\r\n" : "\n";
  return lines.toSpliced(first, end - first, ...fresh.map((line) => b`${line}${newline}`)).join("");
}
