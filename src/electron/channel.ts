export const CHANNEL = 'cmdux';
