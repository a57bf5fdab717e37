// Carries JSON data to and from Lua's stack. wasmoon's own conversion would hand scripts JavaScript objects.

import type { LuaThread } from 'wasmoon';
import { accept, refuse, type Result } from '../../base/result.ts';

const MAX_VALUES = 100_000;
const MAX_CHARACTERS = 4 * 1024 * 1024;
const MAX_DEPTH = 100;

/** A table, a key and a value. */
const SLOTS_PER_LEVEL = 3;

/** `null` is `nil`, and is left out of a list, which would otherwise seem to end there. */
export function pushValue(state: LuaThread, value: unknown): void {
  const { lua, address } = state;

  if (typeof value === 'string') lua.lua_pushstring(address, value);
  else if (typeof value === 'boolean') lua.lua_pushboolean(address, Number(value));
  else if (typeof value === 'number' && Number.isSafeInteger(value)) lua.lua_pushinteger(address, BigInt(value));
  else if (typeof value === 'number') lua.lua_pushnumber(address, value);
  else if (typeof value !== 'object' || value === null) lua.lua_pushnil(address);
  else pushTable(state, value);
}

function pushTable(state: LuaThread, value: object): void {
  const { lua, address } = state;
  const entries = Array.isArray(value)
    ? value.filter((item) => item !== null).map((item: unknown, index) => [index + 1, item])
    : Object.entries(value);

  lua.lua_checkstack(address, SLOTS_PER_LEVEL);
  lua.lua_createtable(address, 0, 0);
  for (const [key, item] of entries) {
    pushValue(state, key);
    pushValue(state, item);
    lua.lua_rawset(address, -3);
  }
}

/** The value on top of the stack. An empty table is an object, and what JSON lacks is `null`. */
export function readValue({ lua, address }: LuaThread): Result<unknown> {
  let values = 0;
  let characters = 0;
  let tooDeep = false;
  const tooLarge = (): boolean => tooDeep || values > MAX_VALUES || characters > MAX_CHARACTERS;

  function read(index: number, depth: number): unknown {
    values += 1;

    switch (lua.lua_typename(address, lua.lua_type(address, index))) {
      case 'boolean':
        return Boolean(lua.lua_toboolean(address, index));
      case 'number':
        return lua.lua_tonumberx(address, index, null);
      case 'string': {
        const text = lua.lua_tolstring(address, index, null);
        characters += text.length;
        return text;
      }
      case 'table':
        return readTable(lua.lua_absindex(address, index), depth + 1);
      default:
        return null;
    }
  }

  function readTable(table: number, depth: number): unknown {
    const entries = new Map<unknown, unknown>();
    tooDeep ||= depth > MAX_DEPTH;

    lua.lua_checkstack(address, SLOTS_PER_LEVEL);
    lua.lua_pushnil(address);
    while (!tooLarge() && lua.lua_next(address, table) !== 0) {
      entries.set(read(-2, depth), read(-1, depth));
      lua.lua_settop(address, -2);
    }

    const items = Array.from(entries, (_, index) => entries.get(index + 1));
    if (items.length > 0 && !items.includes(undefined)) return items;

    return Object.fromEntries([...entries].filter(([key]) => typeof key === 'string' || typeof key === 'number'));
  }

  const value = read(-1, 0);
  return tooLarge() ? refuse('what it returns is too large, or contains itself') : accept(value);
}
