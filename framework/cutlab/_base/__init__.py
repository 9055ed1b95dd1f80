"""What everything else stands on: errors, kernels, memory, text, files and tasks. No graphs."""
