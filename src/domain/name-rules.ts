// Kubernetes' rules for names and labels. Flags are checked by them, so this loads nothing.

export const MAX_NAME = 253;
export const MAX_LABEL = 63;

const OBJECT_NAME = /^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$/;
const LABEL_VALUE = /^([A-Za-z0-9]([-\w.]*[A-Za-z0-9])?)?$/;

export function isObjectName(text: string): boolean {
  return text.length <= MAX_NAME && OBJECT_NAME.test(text);
}

export function isLabelValue(text: string): boolean {
  return text.length <= MAX_LABEL && LABEL_VALUE.test(text);
}

/** The key of a label or annotation: a short name, with an optional DNS name and a slash before it. */
export function isMetadataKey(text: string): boolean {
  const slash = text.indexOf('/');
  const name = text.slice(slash + 1);

  return name !== '' && isLabelValue(name) && (slash === -1 || isObjectName(text.slice(0, slash)));
}
