export type { FakeCall } from './testing/fake-call.js';
export { fakeRunner, type FakeRunner } from './testing/fake-runner.js';
export type { FakeReply } from './testing/replies.js';
