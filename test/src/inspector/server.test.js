import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { build } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { inspect } from '../../../dist/inspector.js';
import { createCommandsMiddleware, selectRun } from '../../../src/index.js';
import { built, hostProgram, node, testEngine, testStore } from '../../rig/engine.js';
import { scratchDirectory, startHost } from '../../rig/processes.js';
import { serve } from './rig.js';

async function send(url, { body, ...options } = {}) {
  const [response] = await once(request(url, { agent: false, ...options }).end(body), 'response');
  onTestFinished(() => void response.destroy());
  return response;
}

const statusOf = async (...given) => (await send(...given)).statusCode;

/** The page's side of the wire, without a browser. */
async function connect(url, name = 'page') {
  const address = `${url}wire/${name}`;
  const response = await send(address);
  const lines = createInterface({ input: response }).on('error', () => {});
  const incoming = lines[Symbol.asyncIterator]();
  const headers = { origin: new URL(url).origin };
  const postText = (body) => statusOf(address, { method: 'POST', headers, body });
  const post = (message) => postText(JSON.stringify([{ cmdux: 1, ...message }]));
  let asked = 0;
  const next = async (pick) => {
    for (;;) {
      const message = JSON.parse((await incoming.next()).value);
      await post({ type: 'ack', number: message.number });
      if (pick(message)) return pick(message);
    }
  };
  const ask = async (request) => {
    await post({ type: 'ask', number: ++asked, request });
    return next(({ replies }) => replies.find(({ number }) => number === asked)?.answer);
  };
  return { response, postText, post, next, ask };
}

describe('guards', () => {
  test('it is on loopback, with a new token each time and a strict policy', async () => {
    const [one, other] = [await serve(testEngine()), await serve(testEngine())];
    expect(one.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/$/);
    expect(new URL(one.url).pathname).not.toBe(new URL(other.url).pathname);
    const { statusCode, headers } = await send(one.url);
    expect(statusCode).toBe(200);
    expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(headers['content-security-policy']).not.toContain('unsafe');
  });

  test('every address needs the token', async () => {
    const { url } = await serve(testEngine());
    const { origin, pathname } = new URL(url);
    for (const prefix of ['/', `/${'0'.repeat(32)}/`, `${pathname.slice(0, -2)}/`, `/${'é'.repeat(32)}/`]) {
      for (const path of ['', 'page.js', 'wire/page']) expect(await statusOf(origin + prefix + path)).toBe(403);
    }
    expect(await statusOf(`${url}missing`)).toBe(404);
    expect((await send(url.slice(0, -1))).headers.location).toBe(pathname);
  });

  test('Host and Origin must be its own', async () => {
    const { url } = await serve(testEngine());
    const { port, origin } = new URL(url);
    expect(await statusOf(url, { headers: { host: `localhost:${port}` } })).toBe(200);
    for (const headers of [{ host: `other.invalid:${port}` }, { origin: 'http://other.invalid' }, { origin: 'null' }]) {
      expect(await statusOf(url, { headers })).toBe(403);
    }
    await connect(url);
    expect(await statusOf(`${url}wire/page`, { method: 'POST', body: '[]' })).toBe(403);
    expect(await statusOf(`${url}wire/page`, { method: 'POST', body: '[]', headers: { origin } })).toBe(204);
    expect(await statusOf(url, { method: 'PUT', headers: { origin } })).toBe(405);
  });

  test('bad bodies are refused, and the page goes on', async () => {
    const { postText, ask } = await connect((await serve(testEngine())).url);
    // Just over, so that the server has read it all. Closing on unread bytes would reset the connection.
    expect(await postText('[]'.padEnd(64 * 1024 + 1))).toBe(413);
    expect(await postText('{')).toBe(400);
    expect(await postText('{}')).toBe(400);
    expect(await postText('[null, 1, "x", {"cmdux":1}]')).toBe(204);
    expect((await ask({ verb: 'run', id: 'x' })).error).toMatch(/^request\.verb must be/);
    expect((await ask({ verb: 'release' })).error).toBe('request.id is missing.');
  });

  test('a sixth page is told to close another', async () => {
    const { url } = await serve(testEngine());
    for (const name of 'abcde') await connect(url, name);
    expect(await text(await send(`${url}wire/f`))).toContain('Close one of them');
  });
});

describe('requests', () => {
  test('the steps have their secrets masked, in an app’s own store too', async () => {
    const commands = testStore({}, { key: 'shell' });
    await commands.run([...node('console.log(process.argv[1])'), '--', '--token=correct-horse']);
    const { post, next } = await connect((await serve(commands)).url);
    await post({ type: 'sync' });
    const sent = JSON.stringify(await next(({ type, items }) => type === 'snapshot' && items));
    expect(sent).toContain('--token=');
    expect(sent).not.toContain('correct-horse');
  });

  test('a button that is too late says so', async () => {
    const engine = testEngine();
    const { id } = await engine.run(node(''));
    const { ask } = await connect((await serve(engine)).url);
    for (const verb of ['release', 'discard', 'cancel']) {
      expect(await ask({ verb, id })).toEqual({ error: `Cannot ${verb} ${id}: its status is now "succeeded".` });
    }
    expect((await ask({ verb: 'cancel', id: 'nothing' })).error).toContain('no run or task nothing');
    expect(selectRun(engine.store.getState(), id).status).toBe('succeeded');
  });

  test('recordings run nothing, and are opened only by id', async () => {
    const dir = scratchDirectory();
    const engine = testEngine({ history: { dir: join(dir, 'history') } });
    const { id } = await engine.run(node(''));
    writeFileSync(join(dir, 'outside.jsonl'), 'private');
    const { ask, post, next } = await connect((await serve(join(dir, 'history'))).url);
    expect((await ask({ verb: 'rerun', id })).error).toContain('not a live engine');
    await post({ type: 'ask', number: 9, request: { verb: 'open', id: '../outside.jsonl' } });
    const { problems } = await next(({ replies }) => replies.find(({ about }) => about)?.about);
    expect(problems).toEqual([expect.stringContaining('There is no recording ../outside.jsonl here')]);
  });
});

describe('inspect', () => {
  test('names what is wrong with its arguments', async () => {
    const file = join(scratchDirectory(), 'notes.jsonl');
    await expect(inspect(file)).rejects.toThrow('There is no recording at');
    writeFileSync(file, 'Hello\n');
    await expect(inspect(file)).rejects.toThrow('is not a cmdux recording');
    await expect(inspect({})).rejects.toThrow('Pass what createEngine()');
    await expect(inspect(createCommandsMiddleware())).rejects.toThrow('to a store first');
    await expect(inspect(testEngine(), { port: 70_000 })).rejects.toThrow('options.port must be a whole number');
  });

  test('refuses a port that is taken, and disconnects its pages on closing', async () => {
    const { url, close } = await serve(testEngine());
    const port = Number(new URL(url).port);
    const { response } = await connect(url);
    await expect(inspect(testEngine(), { port })).rejects.toThrow(`cannot listen on port ${port}`);
    const [[error]] = await Promise.all([once(response, 'error'), close()]);
    expect(error.code).toBe('ECONNRESET');
  });

  const hostOf = (source) =>
    startHost(
      hostProgram(`require(${JSON.stringify(built('inspector.js'))}).inspect(${source}).then(({ url }) => {
        console.log(url);
        process.stdin.once('data', () => (process.stdin.destroy(), console.log('done')));
      })`),
    );

  test('keeps an app alive only while a page is connected', async () => {
    const host = hostOf('createEngine()');
    const url = await host.nextLine();
    await send(url, { headers: { connection: 'keep-alive' } });
    const { response, ask } = await connect(url);
    host.writeLine('');
    await host.nextLine();
    expect((await ask({ verb: 'cancel', id: 'x' })).error).toContain('no run or task');
    response.destroy();
    expect(await host.exited).toEqual({ exitCode: 0, signal: null, stderr: '' });
  });

  test('stays up for a directory', async () => {
    const host = hostOf(JSON.stringify(scratchDirectory()));
    const url = await host.nextLine();
    host.writeLine('');
    await host.nextLine();
    expect(await statusOf(url)).toBe(200);
  });

  test('survives an app’s bundler, with the licences', async () => {
    const outfile = join(scratchDirectory(), 'app.cjs');
    const contents = `import { inspect } from ${JSON.stringify(built('inspector.js'))};
      inspect(__dirname).then(({ url }) => console.log(url));`;
    await build({
      stdin: { contents, resolveDir: '.' },
      bundle: true,
      minify: true,
      logLevel: 'error',
      platform: 'node',
      outfile,
    });
    const url = await startHost([process.execPath, outfile]).nextLine();
    const script = await text(await send(`${url}page.js`));
    for (const name of ['react-dom', 'react-redux', 'anser']) expect(script).toContain(`/*! ${name}\n`);
  });
});
