import { CR, LF } from "../../base/lines";
import type { AttributeMap } from "./attributes";
import type { Config } from "../discovery/config";
import { SYSTEM_DEFAULTS } from "../system";

/** How a path's line ends are converted. `guess` leaves alone whatever looks binary. */
export interface LineEndRule {
  guess: boolean;
  workTree: "lf" | "crlf";
}

/** Undefined if the path's line ends are never touched. */
export function lineEndRule(attributes: AttributeMap, config: Config): LineEndRule | undefined {
  const known = [true, false, "input", "auto", undefined];
  const text = [attributes.get("text"), attributes.get("crlf")].find(
    (value) => value !== undefined && known.includes(value),
  );
  if (text === false) return undefined;
  const eol = attributes.get("eol");
  if (eol === "lf" || eol === "crlf") return { guess: text === "auto", workTree: eol === "lf" ? "lf" : "crlf" };
  if (text === "input") return { guess: false, workTree: "lf" };

  const input = config.get("core.autocrlf")?.toLowerCase() === "input";
  const autocrlf = !input && config.flag("core.autocrlf");
  if (text === undefined && !input && !autocrlf) return undefined;
  const configured = config.get("core.eol")?.toLowerCase();
  const lineEnd = configured === "lf" || configured === "crlf" ? configured : SYSTEM_DEFAULTS.lineEnd;
  const crlf = autocrlf || (!input && lineEnd === "crlf");
  return { guess: text !== true, workTree: crlf ? "crlf" : "lf" };
}

/** Backspace, tab, form feed and escape are at home in text. */
const TEXT_CONTROLS = [0x08, 0x09, 0x0c, 0x1b];
const DOS_END_OF_FILE = 0x1a;

/** Binary is a NUL, a lone CR, or more than one control character for every 128 others. */
function isText(content: Buffer): boolean {
  let printable = 0;
  let control = content.at(-1) === DOS_END_OF_FILE ? -1 : 0;
  for (let at = 0; at < content.length; at++) {
    const byte = content[at];
    if ((byte >= 0x20 && byte !== 0x7f) || TEXT_CONTROLS.includes(byte)) printable++;
    else if (byte === 0 || (byte === CR && content[at + 1] !== LF)) return false;
    else if (byte !== CR && byte !== LF) control++;
  }
  return printable >> 7 >= control;
}

export function toLf(content: Buffer, rule: LineEndRule): Buffer {
  if (!content.includes("\r\n") || (rule.guess && !isText(content))) return content;
  const result = Buffer.allocUnsafe(content.length);
  let size = 0;
  for (let at = 0; at < content.length; at++) {
    if (content[at] !== CR || content[at + 1] !== LF) result[size++] = content[at];
  }
  return result.subarray(0, size);
}

export function toWorkTreeEnds(content: Buffer, rule: LineEndRule): Buffer {
  if (rule.workTree === "lf" || (rule.guess && (content.includes(CR) || !isText(content)))) return content;
  const result = Buffer.allocUnsafe(content.length * 2);
  let size = 0;
  for (let at = 0; at < content.length; at++) {
    if (content[at] === LF && content[at - 1] !== CR) result[size++] = CR;
    result[size++] = content[at];
  }
  return Buffer.from(result.subarray(0, size));
}
