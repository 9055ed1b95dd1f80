# Three samplers at three sizes, by four estimators. Flows are solved on a dense graph and its
# samples, and the sparsest-cut linear program on a small one.
name: quickstart
graphs:
  - {name: dense, generator: planted, n: 700, p_in: 0.8, p_out: 0.1, weights: integer}
  - {name: small, generator: planted, n: 50, p_in: 0.95, p_out: 0.3, weights: integer}
estimators: [window]
samplers:
  - {name: balanced, keep: &sizes [0.15, 0.3, 0.5], estimator: [exact, certificate, partition, window]}
  - {name: [compression, smoothing], keep: *sizes}
solvers:
  - {name: [auto, push-relabel, augmenting-paths], graphs: dense, queries: {draw: labels, count: 16}}
  - {name: [sparsest-cut-lp, spectral-sweep], graphs: small}
metrics: [cut-error]
seeds: 2
timing: {repeats: 3, seconds: 0.003}
