//! What `check`, `list`, `flow` and `extract` share: inputs, selection and limits.
