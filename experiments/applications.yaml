# Cut quality and end-to-end time for s-t cuts and sparsest cuts.
graphs:
  - {generator: planted, n: 1200, p_in: 0.8, p_out: 0.1}
samplers:
  - {name: [compression, balanced], keep: 0.1}
solvers:
  - {name: [push-relabel, augmenting-paths], pairs: 50}
  - concurrent-flow
  - spectral-sweep
seeds: 3
