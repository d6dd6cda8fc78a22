import type { ByteString } from "../../base/bytes";
import type { AttributeMap } from "./attributes";
import { Encoder, encodingOf } from "./encoding";
import { type Diagnostics, Filters } from "./filters";
import { collapseIdents, expandIdents } from "./ident";
import { lineEndRule, toLf, toWorkTreeEnds } from "./eol";
import type { Repository } from "../discovery/repository";

/** Converts content between its form in the work tree and in the repository. Each way undoes the other's steps. */
export class Converter {
  private readonly filters: Filters;
  private readonly encoder: Encoder;

  constructor(
    private readonly repository: Repository,
    diagnostics: Diagnostics,
  ) {
    this.filters = new Filters(repository, diagnostics);
    this.encoder = new Encoder(repository.launch, (message) => diagnostics.error(message));
  }

  async toRepository(path: ByteString, original: Buffer, attributes: AttributeMap, keepCrlf: boolean): Promise<Buffer> {
    const filter = attributes.get("filter");
    const encoding = encodingOf(attributes.get("working-tree-encoding"));
    const ends = keepCrlf ? undefined : lineEndRule(attributes, this.repository.config);
    let content = original;
    if (typeof filter === "string") content = await this.filters.apply(filter, "clean", path, content);
    if (encoding && content.length > 0) content = await this.encoder.toUtf8(path, content, encoding);
    if (ends) content = toLf(content, ends);
    return attributes.get("ident") === true ? collapseIdents(content) : content;
  }

  async toWorkTree(path: ByteString, original: Buffer, attributes: AttributeMap): Promise<Buffer> {
    const filter = attributes.get("filter");
    const encoding = encodingOf(attributes.get("working-tree-encoding"));
    const ends = lineEndRule(attributes, this.repository.config);
    let content = attributes.get("ident") === true ? expandIdents(original, this.repository.settings.hash) : original;
    if (ends) content = toWorkTreeEnds(content, ends);
    if (encoding && content.length > 0) content = await this.encoder.fromUtf8(path, content, encoding);
    return typeof filter === "string" ? this.filters.apply(filter, "smudge", path, content) : content;
  }

  close(): Promise<void> {
    return this.filters.close();
  }
}
