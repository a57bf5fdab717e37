// Finds the paths that a jq expression selects. For the script thread only, since it changes two globals.

import { messageOf } from '../../base/errors.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { parseJson } from '../json.ts';
import { MemoryExhausted } from './tasks.ts';

const MAX_EXPRESSION_BYTES = 8 * 1024;
const MAX_WASM_MEMORY = 64 * 1024 * 1024;
const WASM_PAGE = 64 * 1024;

/** jq-wasm leaves each run's arguments on jq's stack for good, so an instance is replaced before that fills. */
const STACK_TO_SPARE = 16 * 1024;
const STACK_PER_RUN = 128;

/** jq's errors quote the data, which may be a Secret's, so only these parts of them are passed on. */
const SAFE_WORDS =
  /Cannot (?:iterate over|index) (?:null|boolean|number|string|array|object)|Invalid path expression|cannot be (?:added|subtracted|multiplied|divided|matched|parsed|sorted)/;

interface Jq {
  raw(json: string, program: string, flags: string[]): Promise<string>;
}

declare const WebAssembly: { Memory: { prototype: { buffer: ArrayBuffer; grow: (pages: number) => number } } };

let current: { jq: Jq; stackUsed: number } | undefined;
let create: (() => Promise<Jq>) | undefined;

export async function loadJq(): Promise<(expression: string, value: unknown) => Promise<Result<unknown>>> {
  if (!create) {
    capMemory();
    readInputInPlace();
    // The package's main module keeps one instance for ever.
    create = (await import('jq-wasm/dist/build/jq.js')).default;
  }

  if (!current || current.stackUsed > STACK_TO_SPARE) current = { jq: await create(), stackUsed: 0 };
  const instance = current;

  const run = async (program: string, value: unknown): Promise<Result<string>> => {
    instance.stackUsed += Buffer.byteLength(program) + STACK_PER_RUN;

    try {
      return accept(await instance.jq.raw(JSON.stringify(value ?? null), program, ['-c']));
    } catch (error) {
      if (!(error instanceof Error) || error.name === 'Error') return refuse(messageOf(error));

      // jq aborted, which it does when its heap or its stack is full.
      throw new MemoryExhausted();
    }
  };

  return (expression, value) => findPaths(run, expression, value);
}

async function findPaths(
  run: (program: string, value: unknown) => Promise<Result<string>>,
  expression: string,
  value: unknown,
): Promise<Result<unknown>> {
  if (Buffer.byteLength(expression) > MAX_EXPRESSION_BYTES) return refuse('it is longer than the limit of 8 KiB');

  // The line break ends a comment in the expression.
  const program = `def env: {}; {} as $ENV | [path(${expression}\n)]`;
  const output = await run(program, value);
  if (output.ok) return accept(parseJson(output.value));

  // A mistake that shows with no data is in the expression itself, and can be told in full.
  const compiled = await run(`empty | ${program}`, null);
  if (!compiled.ok) return refuse(describeMistake(compiled.problem));

  return refuse(`it fails on this object: ${SAFE_WORDS.exec(output.problem)?.[0] ?? 'it raised an error'}`);
}

function describeMistake(stderr: string): string {
  const [line = ''] = stderr.split('\n');
  return line.replace(/^jq: error: /, '').replace(/ (?:\(Unix shell quoting|at <top-level>).*/, '');
}

/** jq has no limit to set, and would take 256 MiB. */
function capMemory(): void {
  const { prototype } = WebAssembly.Memory;
  const { grow } = prototype;

  prototype.grow = function (pages) {
    if (this.buffer.byteLength + pages * WASM_PAGE > MAX_WASM_MEMORY) throw new RangeError('memory limit');
    return grow.call(this, pages);
  };
}

/** jq-wasm calls `slice(1)` on its input for each byte. A Uint8Array copies itself each time, and a Buffer does not. */
function readInputInPlace(): void {
  TextEncoder.prototype.encode = (text = '') => Buffer.from(text);
}
