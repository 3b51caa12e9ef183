//! Traces a wrong verdict on subtyping to the laws that the implementation lacks.
//!
//! Some laws explain a verdict if it is right in the theory that lacks them. So blame does not depend on how a
//! question is spelt, and the implementation is asked nothing more.

use super::laws::{Law, Laws};
use super::outcome::FaultKind;
use super::weakening::verdict_without;
use crate::protocol::Question;

/// Some laws, none to spare, whose lack explains a `fault` on `question`; none if no laws do.
/// They are among `suspects` if those suffice.
pub(crate) fn blame(question: &Question, fault: FaultKind, suspects: &Laws) -> Laws {
    let explains = |laws: &Laws| verdict_without(laws, question) == Some(fault == FaultKind::Unsound);
    let among = |laws: Laws| {
        let mut laws: Laws = laws.into_iter().filter(|law| law.lack() == fault).collect();
        let alone = laws.iter().map(|&law| Laws::from([law])).find(explains);
        alone.or_else(|| {
            (laws.len() > 1 && explains(&laws)).then(|| {
                for law in laws.clone().into_iter().rev() {
                    laws.remove(&law);
                    if !explains(&laws) {
                        laws.insert(law);
                    }
                }
                laws
            })
        })
    };
    among(suspects.clone()).or_else(|| among(Law::ALL.iter().copied().collect())).unwrap_or_default()
}
