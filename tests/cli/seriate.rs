//! Tests of seriate.
