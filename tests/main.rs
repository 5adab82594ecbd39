//! End-to-end, snapshot and property tests: one binary, one module per topic.
