import { readdirSync, readFileSync } from 'node:fs';

/** The living processes whose environment has this entry. Linux only, as is the soak. */
export function processesWith(entry) {
  return readdirSync('/proc').flatMap((pid) => {
    try {
      const has = /^\d+$/.test(pid) && readFileSync(`/proc/${pid}/environ`, 'latin1').split('\0').includes(entry);
      return has ? [Number(pid)] : [];
    } catch {
      return [];
    }
  });
}

/** Numbers from 0 to 1 that are the same on every run. */
export function seeded(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}
