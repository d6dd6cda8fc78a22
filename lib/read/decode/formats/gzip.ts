import { compressionOf } from "./compressed";

export { decompress as gunzip } from "./compressed";

export function isGzip(bytes: Buffer): boolean {
  return compressionOf(bytes) === "gzip";
}
