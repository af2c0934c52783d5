export { inspect, type Inspector, type InspectOptions } from './inspector/server/inspect.js';
