import type { CommandEntry } from '../command.ts';

export const COMMANDS: CommandEntry[] = [
  { name: 'demo', summary: 'run the whole story on a simulated city', load: () => import('./demo.ts') },
  {
    name: 'forecast',
    summary: 'predict which stations will be empty or full, and why',
    load: () => import('./forecast.ts'),
  },
];
