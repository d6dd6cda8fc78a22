/** Patches in the formats that have to be decoded, mutated before, between and after their layers. */
import * as mailer from "../../test/support/mailers";
import { asContextDiff, labelled } from "../../test/support/other-diffs";
import { mutant } from "./mutate";
import type { Random } from "./random";

const { attachment, formatted, mail, multipart, part, withParts } = mailer;

const QUOTED = "Content-Transfer-Encoding: quoted-printable";
const IN_TWO_FORMS = "Content-Type: multipart/alternative; boundary=C";

const DIALECTS: ((patch: string) => string)[] = [
  (patch) => patch,
  asContextDiff,
  (patch) => labelled(patch, "(nonexistent)", "(working copy)"),
  (patch) => labelled(patch, "Thu Jan  1 00:00:00 1970", "1970-01-01 00:00:00.000000000 +0000"),
];

/** `other` is another sound patch. */
const LAYERS: ((text: string, other: string) => string)[] = [
  (text, other) => mail(formatted(other)) + mail(formatted(text)),
  (text, other) => mail(formatted(text, `As in:\n\n${other}\n`)),
  (text) => mailer.inQuotedPrintable(formatted(text), 40),
  (text) => mailer.inBase64(text),
  (text) => mailer.inFlowed(formatted(text)),
  (text) => withParts(part("Attached.\n"), attachment(text)),
  (text, other) => withParts(part(other), part(text, "Content-Type: message/rfc822")),
  (text) =>
    mail(
      multipart("AB", part(multipart("C", part(mailer.quotedPrintable(text), QUOTED)), IN_TWO_FORMS)),
      'Content-Type: multipart/mixed; boundary*0="A"; boundary*1*=%42 (comment)',
    ),
  mailer.gzipped,
  (text) => mailer.compressed("bzip2", text),
  (text) => mailer.compressed("xz", text),
];

export function wrappedMutant(patches: string[], random: Random): Buffer {
  let text = random.pick(DIALECTS)(random.pick(patches));
  const layers = random.pick([0, 1, 1, 1, 2, 2, 3]);
  for (let layer = 0; layer <= layers; layer++) {
    if (random.chance(80 / (layers + 1))) text = mutant([text], random).toString("latin1");
    if (layer < layers) text = random.pick(LAYERS)(text, random.pick(patches));
  }
  return Buffer.from(text, "latin1");
}
