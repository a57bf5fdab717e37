import { beforeAll, expect, test } from 'vitest';
import { freshRepository } from '../support/git.ts';
import { freshSources, manifest, namesIn, noCluster, recordGit, request } from './fixtures.ts';

let repo;
const commits = {};

beforeAll(async () => {
  repo = await freshRepository();

  for (const name of ['first', 'second', 'third', 'review']) {
    commits[name] = await repo.commit({ 'a.yaml': manifest(name) });
  }

  await repo.git('update-ref', 'refs/pull/7/head', commits.review);
  await repo.git('reset', '--hard', commits.third);
  await repo.git('branch', '3.x', commits.first);
  await repo.git('tag', 'v1.9.0', commits.first);
  await repo.git('tag', '--annotate', '--message=Release', 'v1.10.0', commits.second);
  await repo.git('tag', 'v2.0.0-rc.1', commits.third);
  await repo.git('tag', 'web/v1.0.0', commits.third);
});

const at = (targetRevision, tagPrefix?) => request({ repoURL: repo.folder, path: '.', targetRevision, tagPrefix });

test('branches, tags, commits and ranges name their commits, with one ls-remote', async () => {
  const calls = recordGit();
  const { sources, rendering } = freshSources();

  for (const [asked, name] of [
    [at(undefined), 'third'],
    [at('main'), 'third'],
    [at('refs/heads/main'), 'third'],
    [at('3.x'), 'first'],
    [at('v1.9.0'), 'first'],
    [at('v1.10.0'), 'second'],
    [at('v1.*'), 'second'],
    [at('*'), 'second'],
    [at('>=1.0, !=1.10.0'), 'first'],
    [at('>=1.0.0-0'), 'third'],
    [at('1.*', 'web/'), 'third'],
    [at('v1.0.0', 'web/'), 'third'],
    [at(commits.first.toUpperCase()), 'first'],
    [at(commits.second.slice(0, 7)), 'second'],
    [at('refs/pull/7/head'), 'review'],
  ]) {
    expect((await sources.resolve(asked, 0)).value?.revisions, JSON.stringify(asked.sources)).toEqual([commits[name]]);
    expect(namesIn(await rendering(asked, noCluster, 0))).toEqual([name]);
  }

  expect(calls('ls-remote')).toHaveLength(1);
});

test('a revision that names nothing says so', async () => {
  const { sources, problem } = freshSources();

  expect(await problem(at('mian'))).toBe(`${repo.folder}: it has no branch or tag mian`);
  expect(await problem(at('--help'))).toContain('it has no branch or tag --help');
  expect(await problem(at('^5', 'web/'))).toContain('no tag that starts with web/ is in the range ^5');
  expect(await problem(at('abcdef12'))).toContain('abcdef12 names no branch, tag or single commit');
  expect(await problem(at('a'.repeat(40)))).toContain(`it has no commit ${'a'.repeat(40)}`);
  expect((await sources.render(at('main'), ['--all'], noCluster)).problem).toContain('"--all" is not a commit');
  expect(await problem(request({ repoURL: (await freshRepository()).url }))).toContain('it has no commits');
  expect(await problem(request({ repoURL: `${repo.url}/gone` }))).toContain('there is no such folder');
});

test('an answer serves all who accept its age, and says when it was asked for', async () => {
  const moving = await freshRepository();
  const { sources, rendering, tick } = freshSources();
  const asked = request({ repoURL: moving.url });

  const before = await moving.commit({ 'a.yaml': manifest('before') });
  const first = tick();
  await rendering(asked, noCluster, first);

  await moving.git('update-ref', '-d', 'HEAD');
  const after = await moving.commit({ 'a.yaml': manifest('forced') });
  const later = tick(500);

  expect((await sources.resolve(asked, first)).value).toEqual({ revisions: [before], checkedAt: first });
  expect((await sources.resolve(asked, first + 1)).value).toEqual({ revisions: [after], checkedAt: later });
  expect(namesIn(await rendering(asked))).toEqual(['forced']);
});

test('all who come too late for the question in flight share the next one', async () => {
  const calls = recordGit();
  const { sources, tick } = freshSources();
  const answers = [];

  for (let count = 0; count < 50; count++) {
    const since = tick();
    answers.push(sources.resolve(at('main'), since).then(({ value }) => value.checkedAt >= since));

    // Lets a question start, but no answer arrive.
    for (let turn = 0; turn < 10; turn++) await Promise.resolve();
  }

  expect(new Set(await Promise.all(answers))).toEqual(new Set([true]));
  expect(calls('ls-remote')).toHaveLength(2);
});
