# The paper end to end on one small dense graph: estimate strengths, sample, solve.
name: quickstart
graphs:
  - {generator: planted, n: 90, p_in: 0.9, p_out: 0.15}
estimators: [exact, certificate, partition, window]
samplers:
  - {name: compression, keep: [0.25, 0.5]}
  - {name: smoothing, keep: 0.25}
  - {name: balanced, keep: [0.25, 0.5]}
solvers:
  - {name: push-relabel, pairs: 3}
  - {name: augmenting-paths, pairs: 3}
  - sparsest-cut-lp
metrics: [cut-error]
seeds: 2
