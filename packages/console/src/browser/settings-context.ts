import { createContext } from 'preact';
import type { ConsoleSettings } from '../settings.ts';

export const Settings = createContext<ConsoleSettings>(undefined!);
