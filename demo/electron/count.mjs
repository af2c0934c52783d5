// Prints the numbers up to the first argument. The second is a pause between them, in milliseconds.
const [last = 10, pause = 0] = process.argv.slice(2).map(Number);

for (let number = 1; number <= last; number++) {
  console.log(number);
  if (pause > 0) await new Promise((resume) => setTimeout(resume, pause));
}
