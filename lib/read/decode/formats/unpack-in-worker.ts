/*
 * Reading a patch is synchronous, but xz-decompress has only streams, and so has zlib for counting without keeping.
 * They run in a worker, and this thread waits for it. One worker serves all inputs: an ended thread's memory comes back
 * only in the event loop, which a caller of `parsePatch` may never reach.
 */
import type * as Threads from "node:worker_threads";
import type * as Zlib from "node:zlib";
import { b } from "../../../base/bytes";
import { DecodeError } from "../traced";
import { loadPackage, packageSource } from "./load-package";

/** How much some data unpacks to, counted only until it reaches the limit, and the bytes if there was room for them. */
export interface Unpacked {
  size: number;
  bytes: Uint8Array;
}

interface Task {
  format: "gzip" | "xz";
  packed: Uint8Array;
  room: number;
  limit: number;
}

/** One thread's end of the connection. */
interface Link {
  port: Threads.MessagePort;
  /** The first element becomes 1 once an answer is posted. The second becomes 1 with every chunk. */
  signals: Int32Array;
}

type WorkerData = Link & { xzSource: string };

/** A worker that dies can't tell a thread that waits. One that has given no chunk for this long is taken for dead. */
const PATIENCE_MS = 60_000;

/** All that the worker runs. It is sent as source text, so it can use no other name in this file. */
async function serve(load: (name: string) => unknown): Promise<void> {
  const { port, signals, xzSource } = (load("node:worker_threads") as typeof Threads).workerData as WorkerData;
  const vm = load("node:vm") as typeof import("node:vm");
  const xz = { exports: {} as { XzReadableStream: new (source: ReadableStream) => AsyncIterable<Uint8Array> } };
  vm.compileFunction(xzSource, ["module", "exports", "require"]).call(undefined, xz, xz.exports, load);
  const events = load("node:events") as typeof import("node:events");
  for await (const [{ format, packed, room, limit }] of events.on(port, "message") as AsyncIterable<[Task]>) {
    try {
      let chunks: AsyncIterable<Uint8Array>;
      if (format === "xz") {
        const { Readable } = load("node:stream") as typeof import("node:stream");
        chunks = new xz.exports.XzReadableStream(Readable.toWeb(Readable.from([packed])));
      } else chunks = (load("node:zlib") as typeof Zlib).createGunzip({ chunkSize: 1 << 18 }).end(packed);
      const all = new Uint8Array(room);
      let size = 0;
      for await (const chunk of chunks) {
        if (size + chunk.length <= room) all.set(chunk, size);
        if ((size += chunk.length) >= limit) break;
        Atomics.store(signals, 1, 1);
      }
      const bytes = size === room ? all : all.slice(0, size < room ? size : 0);
      port.postMessage({ size, bytes }, [bytes.buffer]);
    } catch (error) {
      port.postMessage((error as Error).message);
    }
    Atomics.store(signals, 0, 1);
    Atomics.notify(signals, 0);
  }
}

let running: Link | undefined;

function startWorker({ MessageChannel, Worker }: typeof Threads): Link {
  const { port1, port2 } = new MessageChannel();
  const signals = new Int32Array(new SharedArrayBuffer(8));
  const worker = new Worker(`(${serve.toString()})(require)`, {
    eval: true,
    workerData: { port: port2, signals, xzSource: packageSource("xz-decompress") } satisfies WorkerData,
    transferList: [port2],
    // The caller's `--require` and NODE_OPTIONS are not meant for it.
    execArgv: [],
    env: {},
    resourceLimits: { codeRangeSizeMb: 16 },
  });
  // Its death has been reported below by the time that this event can arrive.
  worker.on("error", () => undefined).unref();
  return { port: port1, signals };
}

/** Throws if the data is corrupt. */
export function unpackInWorker(format: Task["format"], data: Buffer, room: number, limit: number): Unpacked {
  const threads = loadPackage<typeof Threads>("node:worker_threads");
  const { port, signals } = (running ??= startWorker(threads));
  // One copy, which is handed over. To pass the buffer itself would make two.
  const packed = new Uint8Array(data);
  const task: Task = { format, packed, room, limit };
  Atomics.store(signals, 0, 0);
  port.postMessage(task, [packed.buffer]);
  // The worker may be late with the call that wakes this thread, which then comes during the next task.
  while (Atomics.load(signals, 0) === 0)
    if (Atomics.wait(signals, 0, 0, PATIENCE_MS) === "timed-out" && Atomics.exchange(signals, 1, 0) === 0) break;
  const answer = threads.receiveMessageOnPort(port)?.message as Unpacked | string | undefined;
  if (typeof answer === "string") throw new Error(answer);
  if (answer) return answer;
  running = undefined;
  throw new DecodeError(b`not enough memory to unpack ${format} data`);
}
