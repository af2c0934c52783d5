import { V8_FLAGS } from '../helper/launch.js';
import { STDIO_ARGUMENT } from './stdio-link.js';
import type { RemoteSettings } from './options.js';

/** The far Node prints this when it is ready for the helper's code. Whatever came before it was a banner. */
export const GREETING = '\0cmdux is listening\0';

export const NEEDS_NEWER_NODE = 'cmdux needs Node 20';
export const NEEDS_PLAIN_STREAMS = 'cmdux got a terminal';

/**
 * The far side's command line: a Node that reads `length` bytes of code from stdin, and runs them. ssh hands these words
 * to a shell and docker does not, so they hold only characters that no shell treats specially.
 */
export function bootstrapWords({ nodePath, silenceTimeout }: RemoteSettings, length: number): string[] {
  const source = `import{createRequire}from'node:module';
    const{stdin,stdout,version,execPath,exit}=process,fail=text=>{console.error(text);exit(1)};
    if(parseInt(version.slice(1))<20)fail('${NEEDS_NEWER_NODE}, not '+version);
    if(stdin.isTTY||stdout.isTTY)fail('${NEEDS_PLAIN_STREAMS}');
    const timer=setTimeout(exit,${silenceTimeout}),read=()=>{
      const code=stdin.read(${length});
      if(!code)return;
      if(code.length<${length})exit(1);
      clearTimeout(timer);
      stdin.off('readable',read).off('end',exit);
      Function('require',code)(createRequire(execPath))};
    stdin.on('readable',read).on('end',exit);
    stdout.write(${JSON.stringify(GREETING)})`.replace(/\n */g, '');
  const encoded = source.replace(/[^\w.]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
  const start = [`--import=data:text/javascript,${encoded}`, '-e', '0'];
  return [nodePath, ...V8_FLAGS, ...start, STDIO_ARGUMENT, String(silenceTimeout)];
}
