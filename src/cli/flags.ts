export const CONFIG = ['-c, --config <file>', 'read this config file and no other'] as const;
export const YES = ['-y, --yes', 'approve everything that has `hold: true`'] as const;
export const NO_HISTORY = ['--no-history', 'record nothing'] as const;
export const RECORD = ['--record', 'keep the output in history, for `cmdux show`'] as const;
export const NO_RECORD = ['--no-record', 'keep no output, whatever the config says'] as const;
export const JSON_OUTPUT = ['--json', 'print JSON'] as const;

export interface ConfigFlag {
  config?: string;
}
