//! Requests, replies, and both checkers behind them.
