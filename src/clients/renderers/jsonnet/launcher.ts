// conda-forge packages Jsonnet as a library, with the Python that loads it and no command. This stands in for the
// command. It takes the flags that jsonnet.ts passes: pairs, then `--` and the file.

export const JSONNET_LAUNCHER = `
import sys, _jsonnet
*flags, _, file = sys.argv[1:]
options = {'jpathdir': []}
kinds = {'--ext-str-file': 'ext_vars', '--ext-code': 'ext_codes', '--tla-str-file': 'tla_vars', '--tla-code': 'tla_codes'}
for flag, value in zip(flags[::2], flags[1::2]):
    if flag == '--jpath':
        options['jpathdir'].append(value)
    else:
        name, value = value.split('=', 1)
        options.setdefault(kinds[flag], {})[name] = open(value, 'rb').read().decode() if flag.endswith('-file') else value
try:
    sys.stdout.buffer.write(_jsonnet.evaluate_file(file, **options).encode())
except RuntimeError as error:
    sys.exit(str(error))
`;
