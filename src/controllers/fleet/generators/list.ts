// The list generator: parameters that are written in the set itself.

import type { ListGenerator } from '../../../api/application-set-generators.ts';
import { accept, refuse } from '../../../base/result.ts';
import type { LocalGenerator } from './local.ts';
import { objectsIn, shaped } from './parameters.ts';

export const generateList: LocalGenerator<ListGenerator> = async (settings, { goTemplate, scripts }) => {
  const { elements = [], elementsYaml = '' } = settings;

  const documents = elementsYaml === '' ? accept([]) : await scripts.parseYaml(elementsYaml);
  const more = documents.ok ? objectsIn(documents.value) : documents;
  if (!more.ok) return refuse(`elementsYaml: ${more.problem}`);

  return accept([...elements, ...more.value].map((element) => shaped(element, goTemplate)));
};
