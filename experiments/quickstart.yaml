# Twenty label-cleaning cuts on a dense graph of 500,000 edges, each solved whole and on samples.
name: quickstart
graphs:
  - {generator: planted, n: 1500, p_in: 0.8, p_out: 0.1, weights: uniform}
estimators: [window]
samplers:
  - {name: balanced, keep: 0.05, estimator: [exact, certificate, partition, window]}
  - {name: [compression, smoothing], keep: 0.05}
solvers:
  - {name: auto, queries: {draw: labels, count: 20}}
metrics: [cut-error]
seeds: 2
