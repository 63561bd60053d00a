//! A worker's panic as an error.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// It has the panic's message, which is what a report of the bug needs.
#[derive(Debug, thiserror::Error)]
#[error("Backhaul met an internal error: {0}")]
pub(crate) struct Panic(pub String);

impl Panic {
    pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Self> {
        catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
            let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
            Self(message.unwrap_or("no cause was given").into())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Panic;

    #[test]
    fn a_panic_keeps_its_message() {
        let message = |work: fn(u8)| Panic::catch(|| work(7)).unwrap_err().0;
        assert_eq!(message(|_| panic!("no flow")), "no flow");
        assert_eq!(message(|tower| panic!("no tower {tower}")), "no tower 7");
    }
}
