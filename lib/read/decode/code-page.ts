import { b, byteOf, type ByteString, fromText, isUtf8, toBuffer } from "../../base/bytes";
import type { PatchText } from "./decode";

/** The characters that each code page has for the bytes from 0x80 up. */
const UPPER_HALVES = {
  "code page 437":
    "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
    "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0",
  "code page 850":
    "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐" +
    "└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\xad±‗¾¶§÷¸°¨·¹³²■\xa0",
  "Latin-1": String.fromCharCode(...Array.from({ length: 0x80 }, (_each, index) => 0x80 + index)),
};

const NOT_ASCII = /[^\0-\x7f]/g;

/**
 * What the bytes of a patch may have been before it became UTF-16, likeliest first. Windows PowerShell reads git's
 * output in the console's code page, which garbles UTF-8; text hardly ever turns into valid UTF-8 by chance.
 */
export function originalEncodings(decoded: PatchText): PatchText[] {
  const text = decoded.bytes.toString();
  const used = [...new Set(text.match(NOT_ASCII))];
  const likely: PatchText[] = [];
  const possible: PatchText[] = [];
  for (const [name, half] of Object.entries(UPPER_HALVES)) {
    if (used.length === 0 || !used.every((character) => half.includes(character))) continue;
    const original = text.replace(NOT_ASCII, (character) => byteOf(0x80 + half.indexOf(character))) as ByteString;
    const repairs = [...decoded.repairs, b`went through ${fromText(name)}`];
    (isUtf8(original) ? likely : possible).push({ bytes: toBuffer(original), repairs });
  }
  return [...likely, decoded, ...possible];
}
