// Splits text of one basket a line into coded items, without making a string of any.
import { Dictionary } from './dictionary';
import { Span } from './span';

const LINE_FEED: u8 = 0x0a;
const CARRIAGE_RETURN: u8 = 0x0d;
const SPACE: u8 = 0x20;
const QUOTE: u8 = 0x22;

/** The position of the quote that closes the one at `open` on its line, or `open`. */
function closingQuote(text: Span<u8>, open: i32): i32 {
  for (let at = open + 1; text[at] != LINE_FEED && text[at] != CARRIAGE_RETURN; at++)
    if (text[at] == QUOTE) return at;
  return open;
}

/**
 * Reads whole lines, the last of which ends in a line feed, and returns the number of baskets. A space as
 * `delimiter` stands for any white space. An item counts once in a basket, and a line without items is none.
 * `lastPlaces` notes where each item last stood, counted from 1, and starts as all zeros.
 */
export function scanBaskets(
  text: Span<u8>,
  length: i32,
  delimiter: u8,
  dictionary: Dictionary,
  starts: Span<i32>,
  items: Span<i32>,
  lastPlaces: Span<i32>,
): i32 {
  let rows = 0;
  let size = 0;
  let rowStart = 0;
  starts[0] = 0;
  for (let at = 0; at < length; at++) {
    let byte = text[at];
    if (byte > SPACE && byte != delimiter) {
      let start = at;
      const close = byte == QUOTE ? closingQuote(text, at) : at;
      at = close;
      if (delimiter == SPACE) while ((byte = text[at]) > SPACE) at++;
      else while ((byte = text[at]) != delimiter && byte != LINE_FEED && byte != CARRIAGE_RETURN) at++;
      let end = at;
      while (text[end - 1] <= SPACE) end--;
      if (close > start && close == end - 1) {
        start++;
        end--;
      }
      if (end > start) {
        const item = dictionary.codeOf(text.from(start), end - start);
        if (lastPlaces[item] <= rowStart) {
          items[size++] = item;
          lastPlaces[item] = size;
        }
      }
    }
    if ((byte == LINE_FEED || byte == CARRIAGE_RETURN) && size > rowStart) starts[++rows] = rowStart = size;
  }
  return rows;
}
