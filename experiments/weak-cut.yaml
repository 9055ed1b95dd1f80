# Two cliques and one bridge: uniform sampling loses the cut that compression keeps.
graphs:
  - {generator: clique-chain, cliques: 2, size: 200}
estimators: [exact]
samplers:
  - {name: [uniform, compression], keep: 0.2}
solvers: [global-min-cut]
metrics: [cut-error]
seeds: 20
