interface Memory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

// TypeScript declares the first for Node only, and the second for browsers. The dashboard's type check passes through here.
declare const process: { getBuiltinModule(name: 'fs'): { readFileSync(path: URL): Uint8Array } };
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { memory: Memory } };
};

const PAGE_BYTES = 65_536;
const VECTOR_BYTES = 16;

function instantiate(name: string, imports: object): { memory: Memory } {
  // By way of the package's root, so that it is found from src/ as well as from dist/.
  const code = process.getBuiltinModule('fs').readFileSync(new URL(`../../dist/kernels/${name}.wasm`, import.meta.url));
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(code), imports).exports;
  } catch (cause) {
    throw new Error(
      `The ${name} kernel cannot start (${String(cause)}). It needs WebAssembly with vector instructions: ` +
        'a processor with SSE4.1 or NEON, Node without --jitless, and no limit on virtual memory (ulimit -v)',
      { cause },
    );
  }
}

/**
 * One file or folder of assembly/, running in a memory of its own. Its functions take numbers and byte addresses, and check no
 * bounds. Make it at its first use, once for each thread.
 */
export class Kernel<Functions> {
  /** What it exports. A constant, whose name is in capitals, is a plain number here. */
  readonly call: Functions;
  /** Views of the whole memory. `reserve` replaces them, and empties every view that was taken before. */
  bytes!: Uint8Array;
  i32!: Int32Array;
  f32!: Float32Array;
  f64!: Float64Array;
  private readonly memory: Memory;
  private end: number;

  /** `imports` are the functions that the kernel only declares, by the name of the declaring file. */
  constructor(name: string, imports = {}) {
    const exported = instantiate(name, imports);
    const entries = Object.entries(exported).map(([key, value]) => [
      key,
      /^[A-Z_]+$/.test(key) ? Number(value) : value,
    ]);
    this.call = Object.fromEntries(entries) as Functions;
    this.memory = exported.memory;
    // Once any memory has grown, V8 checks every typed array at each use. So a kernel may end in room to spare.
    this.end = (this.call as { SPARE?: number }).SPARE ?? this.memory.buffer.byteLength;
    this.view();
  }

  /** The address of so many zeroed bytes, kept for good. A vector may be read or written across their end. */
  reserve(byteCount: number): number {
    const address = this.end;
    this.end += (Math.ceil(byteCount / VECTOR_BYTES) + 1) * VECTOR_BYTES;
    const missing = this.end - this.memory.buffer.byteLength;
    if (missing > 0) {
      this.memory.grow(Math.ceil(missing / PAGE_BYTES));
      this.view();
    }
    return address;
  }

  /** A view of so many doubles. */
  doubles(address: number, count: number): Float64Array {
    return this.f64.subarray(address / 8, address / 8 + count);
  }

  private view(): void {
    const { buffer } = this.memory;
    this.bytes = new Uint8Array(buffer);
    this.i32 = new Int32Array(buffer);
    this.f32 = new Float32Array(buffer);
    this.f64 = new Float64Array(buffer);
  }
}
