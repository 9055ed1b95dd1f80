"""From YAML to a plan of tasks."""
