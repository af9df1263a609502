import { PortentError } from '@portent/domain';

export type BinaryFormat = 'xlsx' | 'Parquet';

/** The first bytes as Latin-1, what such a file is, and what to do with it. */
const REFUSED: [begins: (head: string) => boolean, what: string, advice: string][] = [
  [begins('\xd0\xcf\x11\xe0'), 'an old xls workbook, or has a password', 'Save it as plain xlsx or CSV'],
  [
    (head) => head.startsWith('PK\x03\x04') && head.includes('mimetypeapplication/vnd.oasis.opendocument'),
    'an OpenDocument file (ods)',
    'Save it as xlsx or CSV',
  ],
  [
    begins('SQLite format 3\0'),
    'an SQLite database or a GeoPackage',
    'Export the table as CSV: sqlite3 -header -csv FILE "select * from TABLE"',
  ],
  [
    (head) => head.startsWith('DUCK', 8) && head.includes('\0'),
    'a DuckDB database',
    'Export the table as Parquet',
  ],
  [begins('\0\x01\0\0Standard '), 'an Access database', 'Export the table as CSV or xlsx'],
  [begins('ARROW1\0', 'FEA1\0'), 'a Feather or Arrow file', 'Save it as Parquet or CSV'],
  [begins('Obj\x01'), 'an Avro file', 'Save it as Parquet or JSON Lines'],
  [begins('ORC\n\x06', 'ORC\0', 'ORC\x11'), 'an ORC file', 'Save it as Parquet or CSV'],
  [begins('\x89HDF', 'CDF\x01', 'CDF\x02'), 'an HDF5 or NetCDF file', 'Save the table as Parquet or CSV'],
  [
    begins('\x80\x04\x95', '\x80\x05\x95', '\x93NUMPY'),
    'a pickle or a NumPy array',
    'Save it as Parquet or CSV',
  ],
  [begins('RDX2\n', 'RDX3\n', 'X\n\0\0\0'), 'an R data file', 'Save it with write.csv'],
  [begins('$FL2@', '$FL3@', '<stata_dta>'), 'an SPSS or Stata file', 'Export it as CSV'],
  [
    begins('\0\0\x27\x0a'),
    'one part of a shapefile',
    'For areas, give the zip with all its parts; for points, save them as GeoJSON',
  ],
  [begins('7z\xbc\xaf'), 'a 7z archive', 'Unpack it first: 7z x FILE'],
  [begins('Rar!\x1a'), 'a RAR archive', 'Unpack it first: unrar x FILE'],
  [(head) => /^BZh[1-9]1AY&SY/.test(head), 'packed with bzip2', 'Unpack it first: bunzip2 FILE'],
  [begins('\xfd7zXZ\0'), 'packed with xz', 'Unpack it first: unxz FILE'],
  [begins('\x28\xb5\x2f\xfd'), 'packed with Zstandard', 'Unpack it first: unzstd FILE'],
  [
    (head) => head.startsWith('ustar', 257) && head.includes('\0'),
    'a tar archive',
    'Unpack it first: tar xf FILE',
  ],
  [
    begins('%PDF-'),
    'a PDF document',
    'Ask for its table as CSV or xlsx, or extract it with a tool such as Tabula',
  ],
  [begins('\x89PNG', '\xff\xd8\xff'), 'an image', 'Give a table, such as a CSV file'],
];

function begins(...signatures: string[]): (head: string) => boolean {
  return (head) => signatures.some((signature) => head.startsWith(signature));
}

/** By its first bytes, whatever the file is called. A format that is known but not read is refused by name. */
export function binaryFormatOf(name: string, bytes: Buffer): BinaryFormat | undefined {
  const head = bytes.toString('latin1', 0, 300);
  const refused = REFUSED.find(([matches]) => matches(head));
  if (refused) throw new PortentError('input', `${name} is ${refused[1]}. ${refused[2]}.`);
  if (head.startsWith('PK\x03\x04')) return 'xlsx';
  // A text may begin with these letters too, but not go on with a control character.
  return /^PAR1[^ -~\t\r\n]/.test(head) ? 'Parquet' : undefined;
}
