// Splits text of one basket a line into coded items, without making a string of any.
import { Dictionary, wordAt } from './dictionary';
import { Records, Span } from './span';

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

const RECENT_BITS = 15;

/** An entry in the cache of short items, which saves a look-up in the dictionary. */
@unmanaged
class Recent {
  word: u64;
  item: i64;
}

export function createRecentItems(): Records<Recent> {
  const recent = Records.of<Recent>(1 << RECENT_BITS);
  recent.clear(1 << RECENT_BITS);
  return recent;
}

/** Most items fit in a word, and are then found with one comparison. */
function codeOf(dictionary: Dictionary, recent: Records<Recent>, text: Span<u8>, length: i32): i32 {
  if (length >= 8) return dictionary.codeOf(text, length);
  const word = wordAt(text, 0, length) | (u64(length) << 56);
  const slot = recent[i32((word * 0x9e3779b97f4a7c15) >> (64 - RECENT_BITS))];
  if (slot.word != word) {
    slot.item = dictionary.codeOf(text, length);
    slot.word = word;
  }
  return <i32>slot.item;
}

/** A bit for each of the 16 bytes from `at` that is a space or a control character. */
function blanksAt(text: Span<u8>, at: i32): i32 {
  return i8x16.bitmask(i8x16.le_u(text.vector(at), i8x16.splat(SPACE)));
}

function wordEnd(text: Span<u8>, at: i32): i32 {
  let blanks = blanksAt(text, at);
  while (blanks == 0) {
    at += 16;
    blanks = blanksAt(text, at);
  }
  return at + ctz(blanks);
}

function cellEnd(text: Span<u8>, at: i32, delimiter: u8): i32 {
  while (text[at] != delimiter && text[at] != LINE_FEED && text[at] != CARRIAGE_RETURN) at++;
  return at;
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
  recent: Records<Recent>,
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
      let end: i32;
      if (delimiter == SPACE && byte != QUOTE) {
        at = wordEnd(text, at);
        end = at;
      } else {
        const close = byte == QUOTE ? closingQuote(text, at) : at;
        at = delimiter == SPACE ? wordEnd(text, close) : cellEnd(text, close, delimiter);
        for (end = at; text[end - 1] <= SPACE;) end--;
        if (close > start && close == end - 1) {
          start++;
          end--;
        }
      }
      byte = text[at];
      if (end > start) {
        const item = codeOf(dictionary, recent, text.from(start), end - start);
        if (lastPlaces[item] <= rowStart) {
          items[size++] = item;
          lastPlaces[item] = size;
        }
      }
    }
    if ((byte == LINE_FEED || byte == CARRIAGE_RETURN) && size > rowStart) {
      rows++;
      starts[rows] = size;
      rowStart = size;
    }
  }
  return rows;
}
