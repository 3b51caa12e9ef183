//! The `semsub` command.

fn main() {}
