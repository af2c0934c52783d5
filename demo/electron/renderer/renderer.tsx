import { connectEngine, type Port } from 'cmdux/bridge';
import { createRoot } from 'react-dom/client';
import { Provider } from 'react-redux';
import { App } from './app.js';

declare global {
  interface Window {
    cmdux: Port;
  }
}

const root = createRoot(document.getElementById('app')!);

async function showEngine(): Promise<void> {
  const remote = await connectEngine(window.cmdux);
  root.render(
    <Provider store={remote}>
      <App />
    </Provider>,
  );
  await remote.closed;
  showFault('The connection to the main process closed. Reload to connect again.');
}

function showFault(message: string): void {
  root.render(<p role="alert">{message}</p>);
}

showEngine().catch((error: Error) => showFault(error.message));
