//! Questions, answers, both checkers behind them, and the JSON lines that carry them.
//!
//! ```
//! use semsub_conformance::protocol::{Answer, Checker, Engine, Question};
//! use semsub_spec::syntax::parse_type;
//!
//! let question = Question::Subtype { left: parse_type("1..5")?, right: parse_type("Int")? };
//! assert_eq!(Checker::new(Engine::Reference).answer(&question), Ok(Answer::Yes));
//! # Ok::<(), semsub_spec::syntax::Error>(())
//! ```

#[macro_use]
mod names;

mod checker;
mod fast;
mod features;
mod gradual;
mod hello;
pub(crate) mod lines;
mod plain;
mod question;
mod reference;
pub(crate) mod reply;
pub(crate) mod request;
mod server;
mod strays;
mod tools;

pub use checker::{Checker, Engine, Settings};
pub use features::{Feature, Features};
pub(crate) use hello::Listed;
pub use hello::{Dialect, Hello, TypeFormat, VERSION};
pub use question::{Answer, Check, Entry, Op, Question, Refusal, RefusalKind, Reply, Verified};
pub use server::{Totals, bench, serve};
