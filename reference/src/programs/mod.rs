//! Typing rules, patterns and reduction.
