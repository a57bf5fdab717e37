// The Lua that surrounds a user's script. It hands over only what is listed here, and makes Lua 5.4 pass for the 5.1
// that Argo CD's scripts are written in.

/** A chunk that takes the script, the object and whether to open the libraries, and returns what the script does. */
export const SANDBOX = String.raw`
local source, object, openLibs = ...
local find, format, gsub, toInteger = string.find, string.format, string.gsub, math.tointeger

local env = { obj = object, unpack = table.unpack, print = function() end, _VERSION = _VERSION }
env._G = env
for name in string.gmatch([[assert error getmetatable ipairs next pairs pcall rawequal rawget rawlen rawset select
    setmetatable tonumber type xpcall]], '%a+') do
  env[name] = _G[name]
end

-- 5.1 has one type of number, and writes 6 / 2 as 3.
function env.tostring(value)
  return tostring(type(value) == 'number' and toInteger(value) or value)
end

function table.getn(list)
  return #list
end

function table.maxn(list)
  local highest = 0
  for key in pairs(list) do
    if type(key) == 'number' and key > highest then highest = key end
  end
  return highest
end

string.dump, string.gfind = nil, string.gmatch
math.mod = math.fmod
function math.pow(base, exponent) return base ^ exponent end
function math.log10(number) return math.log(number, 10) end

local libraries = { table = table, os = { time = os.time, date = os.date, difftime = os.difftime } }

if openLibs then
  libraries.string, libraries.math, libraries.coroutine = string, math, coroutine
else
  local function closed(library, name)
    if _G[library][name] then error(format('%s.%s needs useOpenLibs', library, name), 3) end
  end
  for _, library in ipairs({ 'string', 'math' }) do
    libraries[library] = setmetatable({}, { __index = function(_, name) closed(library, name) end })
  end
  getmetatable('').__index = function(_, name) closed('string', name) end
end

for name, library in pairs(libraries) do env[name] = library end

function env.require(name)
  return libraries[name] or error(format('there is no module %s', name), 2)
end

local script, mistake = load(source, '=script', 't', env)

-- 5.1 drops the backslash of an escape that it does not know, as in "\.".
if not script and find(mistake, 'invalid escape sequence', 1, true) then
  local mended = gsub(source, '\\(.)', function(escaped)
    if not find(escaped, '[abfnrtv\\"\'%d\r\n]') then return escaped end
  end)
  script, mistake = load(mended, '=script', 't', env)
end

if not script then error(mistake, 0) end
return (script())
`;
