/*
 * The structure of a MIME mail, as mailsplit reads it: content types and their parameters, file names, boundaries and
 * parts within parts. It hands every line back untouched, so the bytes and the line numbers stay the user's.
 */
import type { MimeNode, SplitterChunk, SplitterOptions } from "@zone-eu/mailsplit/lib/types";
import { b, fromText } from "../../../base/bytes";
import { loadPackage } from "../formats/load-package";
import { DecodeError, type Traced, tracedRange } from "../traced";
import { type Headers, readHeaders } from "./headers";

export type { MimeNode };

/** The body of a part, still encoded. For a multipart, it is text before its first part or after its last. */
export interface Part {
  node: MimeNode;
  body: Traced;
}

/**
 * mailsplit is a stream, but reading a patch is synchronous. So this calls the step that the stream takes for each line.
 * It is not in the package's types, which is why package.json pins the version.
 */
interface Splitter {
  processLine(line: Buffer, isLast: false, next: (error?: Error | null, chunk?: SplitterChunk) => void): void;
}

/** Parts within parts, and mails attached to mails. */
export const DEEPEST = 12;

const EMPTY_LINE = Buffer.from("\n");

/** Reads a mail's header, and returns its node and the function that takes each line of its body. */
function startMail({ fields }: Headers): { root: MimeNode; read: (line: Buffer) => MimeNode | undefined } {
  const Splitter = loadPackage<new (options: SplitterOptions) => Splitter>("@zone-eu/mailsplit/lib/message-splitter");
  const splitter = new Splitter({ ignoreEmbedded: true, maxChildNodes: Infinity, maxHeadSize: Infinity });
  const read = (line: Buffer): MimeNode | undefined => {
    let node: MimeNode | undefined;
    splitter.processLine(line, false, (error, chunk) => {
      if (error) throw new DecodeError(b`corrupt mail: ${fromText(error.message)}`);
      node = chunk?.type === "node" ? chunk : chunk?.node;
    });
    return node;
  };
  for (const [name, value] of fields)
    if (name.startsWith("content-")) read(Buffer.from(`${name}: ${value}\n`, "latin1"));
  return { root: read(EMPTY_LINE)!, read };
}

/** What a mail's header says of its body. */
export function nodeOf(headers: Headers): MimeNode {
  return startMail(headers).root;
}

/** The multiparts that a part is in, innermost first. */
export function containersOf({ parentNode }: MimeNode): MimeNode[] {
  return parentNode ? [parentNode, ...containersOf(parentNode)] : [];
}

export function isLastBoundary({ lines }: Traced, at: number, { _boundary: boundary }: MimeNode): boolean {
  if (!boundary || !lines.startsWith(at, "--")) return false;
  return lines.string(at).trimEnd() === `--${boundary.toString("latin1")}--`;
}

/** Every line of a mail's body is in one of these parts, or is a boundary, or is a part's header. */
export function splitParts(headers: Headers, body: Traced): Part[] {
  const { lines } = body;
  const { root, read } = startMail(headers);
  if (!root._boundary) return [{ node: root, body }];
  const ranges = [{ node: root, start: 0, end: 0 }];
  for (let at = 0; at < lines.count;) {
    const node = read(lines.line(at++))!;
    if (!node.headers) {
      if (containersOf(node).length > DEEPEST) throw new DecodeError(b`mail nested too deeply`, body.origin(at));
      // As for `git am`, a header ends at the first line that is no field, whether or not that is empty.
      for (const { end } = readHeaders(lines, at); at < end;) read(lines.line(at++));
      read(EMPTY_LINE);
      if (at < lines.count && lines.isBlank(at)) at++;
    } else if (!isLastBoundary(body, at - 1, node)) {
      ranges[ranges.length - 1].end = at;
      continue;
    }
    ranges.push({ node, start: at, end: at });
  }
  return ranges.map(({ node, start, end }) => ({ node, body: tracedRange(body, start, end) }));
}
