export { connectEngine, type RemoteEngine } from './bridge/client/connect-engine.js';
export type { Access } from './bridge/host/access.js';
export { serveEngine } from './bridge/serve-engine.js';
export type { Port } from './bridge/port.js';
export { mirrorEngine, type Mirror } from './bridge/client/mirror-engine.js';
export { webSocketPort } from './bridge/web-socket-port.js';
