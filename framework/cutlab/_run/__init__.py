"""Running a spec: spec, plan, tasks, supervised workers, store, table."""
