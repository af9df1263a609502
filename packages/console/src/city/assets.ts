import type { PageAssets } from '@portent/report';
import { SCRIPT, STYLE } from '#city-assets';

/** They draw the dashboard in the element with the id "city", from the JSON inside it. */
export const CITY_ASSETS: PageAssets = { script: SCRIPT, style: STYLE };
