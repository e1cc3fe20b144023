"""The `frustgraph` command: arguments and reports. It computes nothing."""
