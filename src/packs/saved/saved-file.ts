import { existsSync, readFileSync } from 'node:fs';
import * as v from 'valibot';
import { parseOrThrow } from '../../../common/validation/check.js';
import { CmduxError, messageOf } from '../../../common/errors.js';
import { decodeText } from '../../../middleware/text/decode.js';
import { replaceFile } from '../../home/replace-file.js';

/** A kind of file that cmdux keeps, as `{ format, version, data }`. */
export interface Format<Data> {
  name: string;
  version: number;
  schema: v.GenericSchema<unknown, Data>;
  /** What a missing file holds. */
  empty: () => Data;
}

export function readSaved<Data>(file: string, format: Format<Data>): Data {
  if (!existsSync(file)) return format.empty();
  const bytes = readFileSync(file);
  const envelope = v.looseObject({ format: v.literal(format.name), version: v.number() });
  const { version, data } = unlessDamaged(file, () => parseOrThrow(envelope, JSON.parse(decodeText(bytes, file)), ''));
  if (version > format.version) {
    const message = `${file} is version ${version}, and this cmdux reads up to version ${format.version}. Upgrade cmdux.`;
    throw new CmduxError({ code: 'IO_ERROR', message });
  }
  return unlessDamaged(file, () => parseOrThrow(format.schema, data, 'data'));
}

/** Changes what the file holds at this moment. A file that cannot be read is left alone. */
export function changeSaved<Data>(file: string, format: Format<Data>, change: (data: Data) => Data): void {
  replaceFile(file, () => {
    const data = change(readSaved(file, format));
    return `${JSON.stringify({ format: format.name, version: format.version, data }, null, 2)}\n`;
  });
}

function unlessDamaged<Value>(file: string, read: () => Value): Value {
  try {
    return read();
  } catch (thrown) {
    const message = `${file} is damaged. Repair it, or delete it to start afresh. ${messageOf(thrown)}`;
    throw new CmduxError({ code: 'IO_ERROR', message });
  }
}
