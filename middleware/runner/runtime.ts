/** Bun and Deno pass for Node, but take none of its V8 flags and cannot make a stream of every descriptor. */
export const isNode = !process.versions.bun && !process.versions.deno;
