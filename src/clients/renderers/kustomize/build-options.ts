// The flags for `kustomize build` in argocd-cm. Only those that run nothing from a repository are allowed.

const KEY = 'kustomize.buildOptions';

const SWITCHES = ['--enable-helm', '--enable-managedby-label'];
const CHOICES = new Map([
  ['--load-restrictor', ['LoadRestrictionsNone', 'LoadRestrictionsRootOnly']],
  ['--reorder', ['legacy', 'none']],
]);

export function buildFlags(settings: Record<string, string>): string[] {
  const words = (settings[KEY] ?? '').split(/[\s=]+/).filter(Boolean);
  const flags: string[] = [];

  for (let flag = words.shift(); flag !== undefined; flag = words.shift()) {
    const choices = CHOICES.get(flag);

    if (choices) {
      const choice = words.shift() ?? '';
      if (!choices.includes(choice)) throw new Error(`${KEY} in argocd-cm: ${flag} must be ${choices.join(' or ')}`);

      flags.push(`${flag}=${choice}`);
    } else if (SWITCHES.includes(flag)) {
      const state = words[0] === 'true' || words[0] === 'false' ? words.shift() : 'true';
      if (state === 'true') flags.push(flag);
    } else {
      const allowed = [...SWITCHES, ...CHOICES.keys()].join(', ');
      throw new Error(`${KEY} in argocd-cm: okra does not allow ${flag}; it allows ${allowed}`);
    }
  }

  return flags;
}
