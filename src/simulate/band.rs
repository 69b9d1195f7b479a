//! Band matrices with stray entries.
