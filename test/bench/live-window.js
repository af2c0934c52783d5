// The window of the `live` suite. It follows a run, and reports its heap at each line that says "mark".
import { connectEngine } from 'cmdux/bridge';
import { heapMegabytes } from './measure.js';

const remote = await connectEngine({ postMessage: (data) => process.send(data), on: (...pair) => process.on(...pair) });
for await (const line of remote.attach(process.argv[2]).lines()) {
  if (line === 'mark') process.send({ heap: heapMegabytes() });
}
