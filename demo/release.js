import { fileURLToPath } from 'node:url';

const tools = fileURLToPath(new URL('release-tools.js', import.meta.url));
const tool = (name) => [process.execPath, tools, name];

/** A release of the scratch repository. Its context is `{ dry }`. */
export const release = {
  title: 'Release',
  tasks: [
    {
      title: 'Checks',
      concurrent: true,
      tasks: [
        { title: 'Nothing uncommitted', run: 'git diff --exit-code HEAD' },
        { title: 'Repository is sound', run: 'git fsck' },
        { title: 'Lint', run: tool('lint') },
      ],
    },
    {
      title: 'Version',
      async task(context, task) {
        context.version = `1.0.${(await task.run('git rev-list --count HEAD').unwrap()).stdout}`;
        task.title = `Version ${context.version}`;
      },
    },
    { title: 'Build', run: tool('build') },
    {
      title: 'Try it out',
      tasks: [
        { title: 'Preview server', id: 'server', run: tool('serve'), ready: 'Listening on' },
        { title: 'Smoke test', needs: 'server', run: tool('smoke'), retry: 1 },
      ],
    },
    {
      title: 'Tag',
      task: ({ version }, task) => task.run(['git', 'tag', `v${version}`]),
      rollback: ({ version }, task) => task.run(['git', 'tag', '--delete', `v${version}`]),
    },
    { title: 'Publish', run: 'git push --tags', skip: ({ dry }) => dry && 'This is a dry run' },
    { title: 'Clean up', run: 'git clean --force -d site', always: true },
  ],
};
