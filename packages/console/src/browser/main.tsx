import { render } from 'preact';
import type { ConsoleSettings } from '../settings.ts';
import { App } from './app.tsx';
import { Settings } from './settings-context.ts';

const root = document.getElementById('console')!;
const settings = JSON.parse(root.querySelector('script')!.text) as ConsoleSettings;
root.replaceChildren();
render(
  <Settings.Provider value={settings}>
    <App />
  </Settings.Provider>,
  root,
);
