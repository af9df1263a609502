import { threadHandler } from '@portent/runtime/service';
import { loadService } from './services.ts';

export default threadHandler(loadService);
