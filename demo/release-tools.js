// The scratch repository's own tools. Each step pauses, so that there is time to watch it.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { setTimeout } from 'node:timers/promises';

const read = (file) => readFileSync(file, 'utf8');

async function step(title, work) {
  console.log(title);
  await Promise.all([work(), setTimeout(300)]);
}

const tools = {
  async lint() {
    await step('Looking for tabs', () => assert.doesNotMatch(read('notes.txt'), /\t/));
    await step('Looking for trailing spaces', () => assert.doesNotMatch(read('notes.txt'), / $/m));
    await step('Looking for a final newline', () => assert.match(read('notes.txt'), /\n$/));
  },
  async build() {
    await step('Making site/', () => mkdirSync('site'));
    await step('Writing site/index.html', () => writeFileSync('site/index.html', `<p>${read('notes.txt')}</p>`));
  },
  async serve() {
    const server = createServer((_, response) => response.end(read('site/index.html')));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    writeFileSync('site/address', `http://127.0.0.1:${server.address().port}`);
    console.log(`Listening on ${read('site/address')}`);
  },
  async smoke() {
    const response = await fetch(read('site/address'));
    await step('The page is there', () => assert.equal(response.status, 200));
    await step('It holds the notes', async () => assert.ok((await response.text()).includes(read('notes.txt'))));
  },
};

await tools[process.argv[2]]();
