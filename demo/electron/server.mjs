// A backend for the app to supervise. It takes a free port on the loopback address.
import { createServer } from 'node:http';

const server = createServer((_request, response) => response.end('Hello from the demo.\n'));
server.listen(0, '127.0.0.1', () => console.log(`Listening on http://127.0.0.1:${server.address().port}`));
