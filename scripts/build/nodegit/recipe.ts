/**
 * What goes into the addon, and how it is compiled. After any change here, raise `addon.revision` in package.json, or
 * users will keep the addon in their cache.
 *
 * nodegit's own build wraps all of libgit2, with SSH, TLS and Kerberos. The store needs five classes and no network, so
 * only those are compiled, and the linker drops whatever their methods don't reach.
 */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import type { Addon, Blob, Index, Odb, Oid } from "../../../lib/repo/store/nodegit-addon";

/** The arguments of one call of the C or C++ compiler, in the folder of the sources. */
export interface Step {
  language: "c" | "c++";
  args: string[];
}

export const OUTPUT = "nodegit.node";

type Methods<T> = Record<keyof T, true>;

/** The types make the compiler insist on each method that the store may call. */
const CLASSES = {
  Odb: { open: true, addDiskAlternate: true } satisfies Methods<Addon["Odb"] & Odb>,
  Repository: { wrapOdb: true } satisfies Methods<Addon["Repository"]>,
  Blob: { lookupPrefix: true, createFromBuffer: true, id: true, rawsize: true, rawcontent: true } satisfies Methods<
    Addon["Blob"] & Blob
  >,
  Index: { open: true, add: true, remove: true, setVersion: true, write: true } satisfies Methods<
    Addon["Index"] & Index
  >,
  Oid: { tostrS: true } satisfies Methods<Oid>,
} satisfies Record<keyof Addon | "Oid", object>;

const WRAPPERS = [...Object.keys(CLASSES).map((name) => name.toLowerCase()), "index_entry", "index_time"];
const RUNTIME =
  `async_baton async_worker cleanup_handle context functions/copy lock_master reference_counter thread_pool
  tracker_wrap v8_helpers wrapper`.split(/\s+/);

const ENTRY = `
NAN_MODULE_INIT(init) {
  static std::once_flag once;
  std::call_once(once, [] {
    git_libgit2_init();
    nodegit::ThreadPool::InitializeGlobal();
  });
  Nan::HandleScope scope;
  auto *context = new nodegit::Context(v8::Isolate::GetCurrent());
  Wrapper::InitializeComponent(target, context);
${Object.keys(CLASSES)
  .map((name) => `  Git${name}::InitializeComponent(target, context);`)
  .join("\n")}
  nodegit::LockMaster::InitializeContext();
}
NAN_MODULE_WORKER_ENABLED(nodegit, init)
`;

const LIBGIT2 = "nodegit/vendor/libgit2";
const C_FOLDERS = `src/libgit2 src/libgit2/streams src/util src/util/allocators src/util/unix src/util/hash/rfc6234
  src/util/hash/sha1dc deps/xdiff`.split(/\s+/);
const C_FILES = ["src/libgit2/transports/ssh_libssh2.c", "src/util/hash/builtin.c", "src/util/hash/collisiondetect.c"];
/** The files that read and write objects and the index. The rest is there to be linked, and is not worth optimising. */
const BUSY =
  /\/(sha1dc\/\w+|alloc|blob|cache|delta|errors|filebuf|fs_path|hash|index|index_map|midx|mwindow|object|odb|odb_loose|odb_pack|oid|pack|path|pool|stdalloc|str|tree-cache|tsort|utf8|util|varint|vector|zstream)\.c$/;

const isMac = process.platform === "darwin";
const COMMON = "-c -w -fPIC -pthread -ffunction-sections -fdata-sections -fvisibility=hidden -D_FILE_OFFSET_BITS=64";
const FEATURES = [
  ..."THREADS USE_NSEC SHA1_COLLISIONDETECT SHA256_BUILTIN REGEX_REGCOMP IO_POLL HTTPPARSER_HTTPPARSER".split(" "),
  process.arch.endsWith("64") || process.arch === "s390x" ? "ARCH_64" : "ARCH_32",
  ...(isMac ? ["USE_STAT_MTIMESPEC"] : ["USE_STAT_MTIM", "USE_FUTIMENS"]),
];

/** The parts of nodegit's package that the build reads. */
export const NODEGIT_PARTS = ["LICENSE", "src", "include", "vendor/http_parser"].concat(
  ["COPYING", "src", "include", "deps"].map((part) => `vendor/libgit2/${part}`),
);

export const LICENCES = { nodegit: "nodegit/LICENSE", libgit2: `${LIBGIT2}/COPYING`, nan: "nan/LICENSE.md" };

/** Edits the unpacked copy of nodegit, and writes the files that the steps need beside it. */
export function prepare(folder: string): void {
  const edit = (name: string, pattern: RegExp, replace: (...match: string[]) => string): void => {
    const file = `${folder}/nodegit/src/${name}.cc`;
    const text = readFileSync(file, "latin1");
    if (text.search(pattern) < 0) throw new Error(`nodegit's ${name}.cc has no ${pattern}`);
    writeFileSync(file, text.replace(pattern, replace), "latin1");
  };
  for (const [name, methods] of Object.entries(CLASSES)) {
    edit(name.toLowerCase(), /Nan::Set\w*Method\(tpl, "(\w+)".*/g, (line, method) => (method in methods ? line : ""));
  }
  // nodegit's fork of nan keeps a second field for Electron's sake, and stops at Node 24. nan itself goes on.
  for (const name of [...WRAPPERS, "wrapper"]) edit(name, /FieldCount\(2\)/, () => "FieldCount(1)");
  for (const name of ["context", "thread_pool"])
    edit(name, /context->GetIsolate\(\)/g, () => "v8::Isolate::GetCurrent()");
  // Each worker costs two threads at start-up, and the store keeps four busy at most: three for blobs, one for the index.
  edit("context", /threadPool\(10,/, () => "threadPool(4,");
  edit("nodegit_wrapper", /^/, () => "#pragma once\n");

  // Node's headers take longer to parse than most of these files do, so they share two units.
  const unit = (names: string[]): string =>
    [
      '#include "nodegit/include/str_array_converter.h"',
      ...names.map((name) => `#include "nodegit/src/${name}.cc"`),
      "",
    ].join("\n");
  writeFileSync(`${folder}/runtime.cc`, unit(RUNTIME));
  writeFileSync(`${folder}/wrappers.cc`, unit(WRAPPERS) + ENTRY);
  writeFileSync(`${folder}/exports`, "{ global: node_register_module_v*; local: *; };\n");
}

/** The steps that compile, slowest first, and the one that links. */
export function stepsFor(folder: string, nodeHeaders: string): { compile: Step[]; link: Step } {
  const common = [...COMMON.split(" "), `-I${LIBGIT2}/include`];
  const cxx = [...common, "-Inan", `-I${nodeHeaders}`, "-DBUILDING_NODE_EXTENSION", "-fno-rtti", "-fno-exceptions"];
  // V8's headers need C++20 from Node 23 on. Older compilers do for older Nodes.
  cxx.push(parseInt(process.versions.node) >= 23 ? "-std=gnu++20" : "-std=gnu++17");
  // zlib is only declared here: Node exports its own, which is faster.
  const includes = ["src/libgit2", "src/util", "deps/xdiff", "deps/zlib", "../http_parser"];
  const c = [...common, ...includes.map((path) => `-I${LIBGIT2}/${path}`), ...FEATURES.map((name) => `-DGIT_${name}`)];
  c.push("-D_GNU_SOURCE", "-DLIBGIT2_NO_FEATURES_H");

  const inFolder = (path: string): string[] =>
    readdirSync(`${folder}/${LIBGIT2}/${path}`).map((name) => `${path}/${name}`);
  const cFiles = [...C_FOLDERS.flatMap(inFolder), ...C_FILES].filter((path) => path.endsWith(".c"));
  const steps: Step[] = [
    // Linked first, so that the optimised copy of each template is the one that is kept.
    { language: "c++", args: [...cxx, "-O2", "runtime.cc"] },
    { language: "c++", args: [...cxx, "-O0", "wrappers.cc"] },
    ...cFiles.map((path): Step => ({
      language: "c",
      args: [...c, BUSY.test(path) ? "-O2" : "-O0", `${LIBGIT2}/${path}`],
    })),
  ];
  const linking = isMac
    ? ["-bundle", "-Wl,-undefined,dynamic_lookup,-dead_strip,-exported_symbol,_node_register_module_v*"]
    : ["-shared", "-pthread", "-s", "-Wl,--gc-sections,--as-needed,--version-script=exports"];
  return {
    compile: steps.map(({ language, args }, index) => ({ language, args: [...args, "-o", `${index}.o`] })),
    link: { language: "c++", args: [...linking, ...steps.map((_step, index) => `${index}.o`), "-o", OUTPUT] },
  };
}
