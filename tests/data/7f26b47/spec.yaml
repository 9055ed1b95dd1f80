graphs: [{generator: planted, n: 40, p_in: 0.9, p_out: 0.2}, g.csv]
samplers: [none, {name: [balanced, uniform, threshold], keep: 0.6}]
solvers: [{name: push-relabel, pairs: 1, queries: {draw: labels}}, global-min-cut]
metrics: [degree-error]
