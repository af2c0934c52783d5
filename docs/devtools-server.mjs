// Serves the Redux DevTools page on http://localhost:8000, and relays between it and your process. See history.md.
import express from 'express';
import { attach } from 'socketcluster-server';

const port = Number(process.argv[2] ?? 8000);
const web = express().use(express.static('node_modules/@redux-devtools/app/build/web')).listen(port, '127.0.0.1');
const server = attach(web, { allowClientPublish: false });
const publish = (channel, data) => server.exchange.transmitPublish(channel, data);

async function each(stream, handle) {
  for await (const item of stream) handle(item);
}

// Any page that you visit could otherwise connect, and dispatch into your process.
server.setMiddleware(server.MIDDLEWARE_HANDSHAKE, (actions) =>
  each(actions, (action) => {
    const origin = action.request?.headers.origin;
    if (origin && origin !== `http://localhost:${port}`) action.block(new Error('Wrong origin'));
    else action.allow();
  }),
);

server.setMiddleware(server.MIDDLEWARE_INBOUND, (actions) =>
  each(actions, (action) => {
    if (action.receiver === 'respond') for (const id in server.clients) publish(`sc-${id}`, action.data);
    else if (action.receiver) publish(action.receiver, action.data);
    action.allow();
  }),
);

// A process logs in as "master". It is told to listen on its own channel, which is where the page sends Jump.
each(server.listener('connection'), ({ socket }) => {
  each(socket.procedure('login'), (login) => login.end(login.data === 'master' ? `sc-${socket.id}` : 'log'));
});
each(
  server.listener('subscription'),
  ({ channel }) => channel.startsWith('sc-') && publish(channel, { type: 'START' }),
);
each(server.listener('disconnection'), ({ socket }) => publish('log', { type: 'DISCONNECTED', id: socket.id }));
