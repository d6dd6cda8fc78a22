/*
 * Reading a patch is synchronous, but xz-decompress has only streams, and so has zlib for counting without keeping.
 * They run in a worker, and this thread waits for it.
 */
import type * as Threads from "node:worker_threads";
import type * as Zlib from "node:zlib";
import { loadPackage, packagePath } from "./load-package";

/** How much some data unpacks to, counted only until it reaches the limit, and as much of it as there was room for. */
export interface Unpacked {
  size: number;
  bytes: Uint8Array;
}

interface Task {
  format: "gzip" | "xz";
  packed: Uint8Array;
  room: number;
  limit: number;
  xzPackage: string;
  port: Threads.MessagePort;
  /** The first element becomes 1 once the answer is posted. The second becomes 1 with every chunk. */
  signals: Int32Array;
}

/** A worker that dies can't tell a thread that waits. One that has given no chunk for this long is taken for dead. */
const PATIENCE_MS = 60_000;

/** All that the worker runs. It is sent as source text, so it can use no other name in this file. */
async function work(load: (name: string) => unknown): Promise<void> {
  const { format, packed, room, limit, xzPackage, port, signals } = (load("node:worker_threads") as typeof Threads)
    .workerData as Task;
  const readers = {
    gzip(): AsyncIterable<Uint8Array> {
      return (load("node:zlib") as typeof Zlib).createGunzip({ chunkSize: 1 << 18 }).end(packed);
    },
    xz(): AsyncIterable<Uint8Array> {
      const { XzReadableStream } = load(xzPackage) as {
        XzReadableStream: new (source: ReadableStream) => AsyncIterable<Uint8Array>;
      };
      return new XzReadableStream(new Blob([packed]).stream());
    },
  };
  try {
    const bytes = new Uint8Array(room);
    let size = 0;
    for await (const chunk of readers[format]()) {
      if (size + chunk.length <= room) bytes.set(chunk, size);
      if ((size += chunk.length) >= limit) break;
      Atomics.store(signals, 1, 1);
    }
    port.postMessage({ size, bytes }, [bytes.buffer]);
  } catch (error) {
    port.postMessage((error as Error).message);
  }
  Atomics.store(signals, 0, 1);
  Atomics.notify(signals, 0);
}

/** Throws if the data is corrupt. */
export function unpackInWorker(format: Task["format"], packed: Buffer, room: number, limit: number): Unpacked {
  const { MessageChannel, receiveMessageOnPort, Worker } = loadPackage<typeof Threads>("node:worker_threads");
  const { port1: answers, port2: port } = new MessageChannel();
  const signals = new Int32Array(new SharedArrayBuffer(8));
  const task: Task = { format, packed, room, limit, xzPackage: packagePath("xz-decompress"), port, signals };
  const worker = new Worker(`(${work.toString()})(require)`, {
    eval: true,
    workerData: task,
    transferList: [port],
    // The caller's `--require` and NODE_OPTIONS are not meant for it.
    execArgv: [],
    env: {},
    resourceLimits: { codeRangeSizeMb: 16 },
  });
  // Its death has been reported below by the time that this event can arrive.
  worker.on("error", () => undefined).unref();
  while (Atomics.wait(signals, 0, 0, PATIENCE_MS) === "timed-out" && Atomics.exchange(signals, 1, 0) === 1);
  const answer = (receiveMessageOnPort(answers)?.message ?? "out of memory") as Unpacked | string;
  void worker.terminate();
  if (typeof answer === "string") throw new Error(answer);
  return answer;
}
