import * as v from 'valibot';
import { isDate, isRegExp } from './kinds.js';

/** As `v.instance(RegExp)` and `v.date()`, for a value of any realm. */
export const regExpSchema = { ...v.custom<RegExp>(isRegExp), expects: 'RegExp' };
export const dateSchema = {
  ...v.custom<Date>((value) => isDate(value) && !Number.isNaN(value.getTime())),
  expects: 'Date',
};
