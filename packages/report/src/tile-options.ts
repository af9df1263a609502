import { optional, text } from '@portent/domain';

/** The host goes into the page's content security policy, and a password would go to every reader. */
const TILE_HOST = /^https?:\/\/(\{s\}\.)?[\w.-]+(:\d+)?\//;

function isTileTemplate(url: string): boolean {
  const names = url.match(/\{[^}]*\}/g) ?? [];
  const known = names.map((name) => /^\{([zxsr]|-?y)\}$/.exec(name)?.[1].at(-1));
  const isComplete = ['z', 'x', 'y'].every((name) => known.includes(name));
  return TILE_HOST.test(url) && URL.canParse(url) && isComplete && !known.includes(undefined);
}

export const tileOptions = {
  tiles: optional(
    text('URL', 'an address such as https://tiles.example.org/{z}/{x}/{y}.png', isTileTemplate),
    "load the streets of the report's map from this tile server",
  ),
  tilesCredit: optional(text('TEXT'), 'the attribution that the provider of --tiles asks for'),
};
