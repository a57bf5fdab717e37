// Runs a Lua script in a state of its own. For the script thread only.

import type { LuaEngine, LuaWasm } from 'wasmoon';
import { refuse, type Result } from '../../base/result.ts';
import { SANDBOX } from './lua-sandbox.ts';
import { pushValue, readValue } from './lua-values.ts';
import { MemoryExhausted } from './tasks.ts';

const MAX_MEMORY = 32 * 1024 * 1024;
const MAX_PROBLEM = 1000;

type RunLua = (script: string, object: unknown, openLibs: boolean) => Result<unknown>;

let wasm: LuaWasm | undefined;

export async function loadLua(): Promise<RunLua> {
  const { LuaEngine, LuaFactory } = await import('wasmoon');
  const loaded = (wasm ??= await new LuaFactory().getLuaModule());

  return (script, object, openLibs) => {
    // An exception leaves the interpreter in an unknown state, so it is kept only after a clean end.
    wasm = undefined;
    const engine = new LuaEngine(loaded, { enableProxy: false, traceAllocations: true });
    const result = runIn(engine, [script, object, openLibs]);

    engine.global.close();
    wasm = loaded;
    return result;
  };
}

function runIn({ global: state }: LuaEngine, inputs: Parameters<RunLua>): Result<unknown> {
  const { lua, address } = state;

  state.loadString(SANDBOX, '=okra');
  for (const input of inputs) pushValue(state, input);

  // Lua survives a refused allocation only inside a protected call.
  state.setMemoryMax(state.getMemoryUsed() + MAX_MEMORY);
  const failed = lua.lua_pcallk(address, inputs.length, 1, 0, 0, null) !== 0;
  state.setMemoryMax(undefined);

  const result = readValue(state);
  if (!failed) return result;

  const problem = result.ok && typeof result.value === 'string' ? result.value : 'it raised an error that is not text';
  if (problem === 'not enough memory') throw new MemoryExhausted();

  return refuse(problem.slice(0, MAX_PROBLEM).replace(/^script:(\d+):/, 'line $1:'));
}
