# `npm run check` runs this list, with the cmdux that is in dist/.
tasks:
  check:
    description: Lint, types and tests
    onFailure: continue
    tasks:
      - { title: Lint, run: npm run --silent lint }
      - { title: Types, run: npm run --silent typecheck }
      - { title: Tests, run: npm test --silent -- %args% }
