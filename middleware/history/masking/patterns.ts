import { FIELD, NAME, NO_OPTION, SCHEME } from './names.js';
import { findPrivateKeys } from './private-keys.js';
import type { Range } from './ranges.js';
import { couldBeSecret, isReference, looksLikeTarget } from './strength.js';

// The repeats are bounded because each takes room on the regex engine's stack.
const BARE = String.raw`[^\s'"&;|<>\x60\\$\0]+|\$(?![({])|\\.?`;
/** A quote before a blank or an operator closes the text around the name, as in `echo "TOKEN=" && …`. */
const QUOTED = String.raw`"(?![\s;&|])(?:[^"\\\n]+|\\.?){0,4096}"?|'(?![\s;&|])[^'\n]*'?`;
/** A value that starts unquoted ends at a quote, because that quote usually closes the surrounding text. */
const VALUE = String.raw`((?=["'])(?:${QUOTED}|${BARE}){1,4096}|(?:${BARE}){1,4096})`;
/** One word, or a scheme and one word, or a scheme and its parameters, such as a digest's `response="…"`. */
const PARAMETER = String.raw`[\w-]{1,40}=(?:\\?"[^"\n]{0,4096}"?|[^\s'"&|<>\x60$,]{0,4096})`;
const HEADER_VALUE = String.raw`((?:(?<=[ \t"'])[a-z][\w-]{0,30} (?:${PARAMETER}(?:, ?(?:${PARAMETER}|[\w-]{0,40}$)){0,32}|[\w.~+/=:-]{1,8192}|$))|(?:${BARE}){1,4096})`;
/** The quotes stay, so that masked JSON still parses. They may be escaped, as they are in JSON inside a string. */
const FIELD_VALUE = String.raw`(?:\\"([^"\\\n]*(?:\\$)?)|"((?:[^"\\\n]+|\\.?){0,4096})|'([^'\n]*)|((?:[^\s'"&;|<>\x60\\$,(){}[\]\0]+|\$(?![({])){1,4096}))`;
const USER = String.raw`[^\s/@:?#\\"'&;|<>\x60()]`;

interface Pattern {
  /** Text without this is not searched. */
  hint: RegExp;
  /** The secret is the last group that matched, and ends the match. */
  pattern: RegExp;
  accepts?: (value: string, match: RegExpExecArray) => boolean;
}

const TOKEN_PREFIXES =
  'gh[pousr]_|github_pat_|glpat-|npm_|xox[abeprs]-|xapp-|[sr]k_(?:live|test)_|whsec_|sk-|hf_|pypi-|dop_v1_|shpat_';

/** Most begin at a sign and look back for the name, which is much faster than trying each name at each character. */
const PATTERNS: Pattern[] = [
  { hint: /=/, pattern: new RegExp(`=(?<=${NAME}=)(?!=[= ])${VALUE}`, 'gi') },
  { hint: /--/, pattern: new RegExp(String.raw`--[\w-]{0,40}${NAME}[ \t]{1,8}${NO_OPTION}${VALUE}`, 'gi') },
  {
    hint: /:/,
    pattern: new RegExp(
      String.raw`:(?<=authorization\\?["']?:)[ \t]{0,8}(?:\\?["'](?!\s))?(?:${SCHEME} {1,8}((?:${BARE}){0,4096})|${HEADER_VALUE})`,
      'gi',
    ),
  },
  {
    hint: /:/,
    pattern: new RegExp(String.raw`:(?<=\b(?:x-[\w-]{0,40}${FIELD}|api-key|private-token):)${VALUE}`, 'gi'),
  },
  {
    hint: /[:=]/,
    pattern: new RegExp(
      String.raw`(?::(?<=${FIELD}\\?["'] ?:)[ \t]{0,8}|:(?<=${FIELD}:)(?:[ \t]{1,8}|(?=["']\w))|=(?<=${FIELD}["']?[ \t]{1,24}=)>?[ \t]{0,8}(?![=~]))${FIELD_VALUE}`,
      'gi',
    ),
    accepts: isFieldValue,
  },
  {
    hint: /:\/\//,
    // A long user with no password is a token. A short one, as in ssh://git@host, is not. Nor is a port before a `#`.
    pattern: new RegExp(String.raw`://(?:${USER}{0,256}:(?!\d*[?#\\])([^\s/"]{1,512})|(${USER}{16,512}))(?=@)`, 'g'),
  },
  {
    hint: /curl/,
    pattern: new RegExp(
      String.raw` (?:-[a-zA-Z]{0,6}[uU] ?|--(?:proxy-)?user[ =])(?<=\bcurl\b[^\n;&|]{0,256})["']?[^\s:'"]{0,256}:((?:${BARE}){1,4096})`,
      'g',
    ),
  },
  {
    hint: /[_-]/,
    pattern: new RegExp(String.raw`[_-](?<=(?<![\w-])(?:${TOKEN_PREFIXES}))([\w-]+)`, 'g'),
    // `npm_config_user_agent` and `sk-learn-tutorial-2` have words where a token has one long run.
    accepts: (value) => value.length >= 16 && value.split(/[_-]/).some(isRandom),
  },
  { hint: /A[KS]IA/, pattern: /\bA[KS]IA([A-Z\d]+)/g, accepts: (value) => value.length === 16 },
  { hint: /AIza/, pattern: /\bAIza([\w-]+)/g, accepts: (value) => value.length === 35 },
  { hint: /eyJ/, pattern: /(?<![\w.-])eyJ([\w.-]+)/g, accepts: (value) => /^[\w-]{8,}\.eyJ[\w-]+\./.test(value) },
];

/** A command with none of these has nothing that is written like a secret, and is not worth splitting into words. */
export const SUSPECT = /['"\\]|:\/\/|curl|token|secret|pass|key|cred|auth|[-_](?:pwd|pat)|eyJ|[\w-]{19}/i;

/** Text that ends in the part of a URL where credentials stand. */
export const OPEN_URL = /(?<=:\/\/)[^\s/]{1,800}$/;

/** What source code and settings have after a telltale name, where it is no secret. */
const NOT_A_VALUE =
  /^(?:true|false|yes|no|on|off|null|nil|none|undefined|string|str|number|boolean|required|optional|await|new|read|write|[\W_]+|[a-z_]+(?:\.[a-z_]+)+)$/i;
const STARTS_ITS_LINE = /(?:^|[\n{,])[ \t<>*+-]*["']?[\w.-]+["']?[ \t]*$/;

/**
 * Finds secrets by how they are written. With `isOpen` more text may follow, so a value that reaches the end counts
 * before it can be judged.
 */
export function findByPattern(text: string, isOpen = false): Range[] {
  const ranges = findPrivateKeys(text, isOpen);
  for (const { hint, pattern, accepts } of PATTERNS) {
    if (!hint.test(text)) continue;
    pattern.lastIndex = 0;
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      const value = match.findLast((group) => group !== undefined)!;
      const end = pattern.lastIndex;
      const isSecret = (isOpen && end === text.length) || (!isReference(value) && (accepts?.(value, match) ?? true));
      if (value && isSecret) ranges.push([end - value.length, end]);
    }
  }
  return ranges;
}

/** `password: test` is a setting when it begins its line, but `unexpected token: else` is a sentence. */
function isFieldValue(value: string, { 4: bare, index, input }: RegExpExecArray): boolean {
  const startsItsLine = (): boolean => STARTS_ITS_LINE.test(input.slice(Math.max(0, index - 80), index));
  if (bare === undefined) return !/^[\s;&|]/.test(value) && (couldBeSecret(value) || /\w/.test(value));
  if (NOT_A_VALUE.test(value.slice(0, 256)) || looksLikeTarget(value)) return false;
  return couldBeSecret(value) || startsItsLine();
}

function isRandom(part: string): boolean {
  return part.length >= 20 || (part.length >= 8 && /\d/.test(part) && /[A-Za-z]/.test(part));
}
